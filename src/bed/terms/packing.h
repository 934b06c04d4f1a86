#pragma once

// A term's history as doubles. Its section has the values of the particle, the number of records,
// and those. Restart files hold it, so a change needs a new format.

#include <algorithm>
#include <tuple>
#include <vector>

namespace powderpress {

/// Each function returns the number of doubles.
template <class Term>
struct Packing {
  using Records = std::vector<typename Term::Record>;
  using Memory = typename Term::Memory;

  static constexpr int kPerRecord = std::tuple_size_v<decltype(Term::packed({}))>;
  static constexpr int kOfParticle = Term::kOfParticle.size();

  static int size_of(const Records& records) { return kPerRecord * records.size(); }

  static int pack_items(const Records& records, double* buffer) {
    for (const auto& record : records)
      buffer = std::copy_n(Term::packed(record).data(), kPerRecord, buffer);
    return size_of(records);
  }

  static int unpack_items(double count, const double* buffer, Records& records) {
    records.resize(static_cast<std::size_t>(count));
    for (std::size_t r = 0; r < records.size(); ++r)
      records[r] = Term::unpacked(buffer + kPerRecord * r);
    return size_of(records);
  }

  static int pack_list(const Records& records, double* buffer) {
    buffer[0] = static_cast<double>(records.size());
    return 1 + pack_items(records, buffer + 1);
  }

  static int unpack_list(const double* buffer, Records& records) {
    return 1 + unpack_items(buffer[0], buffer + 1, records);
  }

  static int size(const Memory& memory) { return kOfParticle + 1 + size_of(Term::records(memory)); }

  static int pack(const Memory& memory, double* buffer) {
    if constexpr (kOfParticle > 0) {
      for (const auto field : Term::kOfParticle) *buffer++ = memory.*field;
    }
    return kOfParticle + pack_list(Term::records(memory), buffer);
  }

  static int unpack(const double* buffer, Memory& memory) {
    if constexpr (kOfParticle > 0) {
      for (const auto field : Term::kOfParticle) memory.*field = *buffer++;
    }
    return kOfParticle + unpack_list(buffer, Term::records(memory));
  }
};

}  // namespace powderpress
