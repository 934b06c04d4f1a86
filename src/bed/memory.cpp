#include "bed/memory.h"

namespace powderpress {
namespace {

// The first part has the numbers of flats and of grips; the partner, largest overlap and bond of
// each flat; and the grips. A section for each later term follows: see terms/packing.h.
// Last come the values of the particle that are younger than their term.
constexpr int kHeaderSize = 2;

using GripPacking = Packing<FrictionTerm>;

/// Calls visit(Packing) for each term that has a section in a format.
template <class Visit>
void for_each_section(int format, Visit visit) {
  ContactTerms::for_each([&](auto term) {
    if (term.kFirstFormat > 1 && term.kFirstFormat <= format) visit(Packing<decltype(term)>{});
  });
}

template <class Memory, class Visit>
void for_each_later_value(Memory& memory, int format, Visit visit) {
  ContactTerms::for_each([&](auto term) { term.for_each_later_value(memory, format, visit); });
  if (format >= ContactMemory::kFormatWithPeak) visit(memory.peak_bonded_area);
}

}  // namespace

std::size_t ContactMemory::bytes_on_heap() const {
  const auto bytes_of = [](const auto& list) { return list.capacity() * sizeof(list[0]); };
  std::size_t bytes = bytes_of(records);
  ContactTerms::for_each([&](auto term) { bytes += bytes_of(term.records(*this)); });
  return bytes;
}

int ContactMemory::packed_size() const {
  return kHeaderSize + kPackedPerFlat * static_cast<int>(records.size()) +
         GripPacking::size_of(grips);
}

int ContactMemory::pack(double* buffer) const {
  *buffer++ = static_cast<double>(records.size());
  *buffer++ = static_cast<double>(grips.size());
  for (const Record& record : records) {
    *buffer++ = static_cast<double>(record.partner());
    *buffer++ = record.history().max_overlap;
    *buffer++ = record.history().bonded ? 1 : 0;
  }
  GripPacking::pack_items(grips, buffer);
  return packed_size();
}

int ContactMemory::unpack(const double* buffer) {
  clear();
  records.resize(static_cast<std::size_t>(buffer[0]));
  const double* cursor = buffer + kHeaderSize;
  for (Record& record : records) {
    record = {static_cast<Key>(cursor[0]), {cursor[1], cursor[2] != 0}};
    cursor += kPackedPerFlat;
  }
  GripPacking::unpack_items(buffer[1], cursor, grips);
  return packed_size();
}

int ContactMemory::committed_size(int format) const {
  int size = packed_size();
  for_each_section(format, [&](auto section) { size += section.size(*this); });
  for_each_later_value(*this, format, [&](double /*value*/) { ++size; });
  return size;
}

int ContactMemory::pack_committed(double* buffer) const {
  int size = pack(buffer);
  for_each_section(kLatestFormat,
                   [&](auto section) { size += section.pack(*this, buffer + size); });
  for_each_later_value(*this, kLatestFormat, [&](double value) { buffer[size++] = value; });
  return size;
}

int ContactMemory::unpack_committed(const double* buffer, int format) {
  int size = unpack(buffer);
  for_each_section(format, [&](auto section) { size += section.unpack(buffer + size, *this); });
  for_each_later_value(*this, format, [&](double& value) { value = buffer[size++]; });
  return size;
}

int ContactMemory::pack_uncommitted(double* buffer) const {
  int size = 0;
  ContactTerms::for_each_sliding([&](auto term) {
    size += Packing<decltype(term)>::pack_list(this->*term.kCommitted, buffer + size);
  });
  return size;
}

int ContactMemory::unpack_uncommitted(const double* buffer) {
  int size = 0;
  ContactTerms::for_each_sliding([&](auto term) {
    size += Packing<decltype(term)>::unpack_list(buffer + size, this->*term.kCommitted);
  });
  return size;
}

}  // namespace powderpress
