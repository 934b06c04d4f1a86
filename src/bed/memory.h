#pragma once

#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "bed/terms/list.h"
#include "law/contact_law.h"
#include "walls/shape.h"

namespace powderpress {

/// Names a particle (positive) or a face of a wall (negative) for as long as it exists.
using Key = std::int64_t;

inline Key wall_key(int wall_id, int face) {
  return -1 - (static_cast<Key>(wall_id) * Shape::kMaxFaces + face);
}

/// The face that a key names on the given wall, or -1 if it names anything else.
inline int face_in_key(Key key, int wall_id) {
  const Key face = wall_key(wall_id, 0) - key;
  return face >= 0 && face < Shape::kMaxFaces ? static_cast<int>(face) : -1;
}

/// The flats of one particle.
struct FlatMemory {
  class Record {
   public:
    Record() = default;
    Record(Key partner, const History& history)
        : partner_(partner),
          signed_overlap_(history.bonded ? history.max_overlap : -history.max_overlap) {}

    Key partner() const { return partner_; }
    History history() const { return {std::abs(signed_overlap_), !std::signbit(signed_overlap_)}; }

   private:
    Key partner_ = 0;
    double signed_overlap_ = -0.0;  ///< the bond is in the sign, which saves a third of the record
  };

  std::vector<Record> records;

  /// The index of the record for `partner`, or -1.
  int find(Key partner) const {
    for (std::size_t r = 0; r < records.size(); ++r) {
      if (records[r].partner() == partner) return static_cast<int>(r);
    }
    return -1;
  }

  /// Grows by a few records at a time, as doubling would leave a third of them spare.
  void add(Key partner, const History& history) {
    if (records.size() == records.capacity()) records.reserve(records.size() + 4);
    records.emplace_back(partner, history);
  }
};

/// What one particle remembers of its contacts. Both particles of a pair keep a copy, each from
/// its own point of view, so history travels with the particles and needs no messages of its own.
///
/// Each term adds a list that runs beside `records`, and ends with the last record that matters.
struct ContactMemory : FlatMemory, ContactTerms::Memory {
  double peak_bonded_area = 0;  ///< when the bed bore its highest load: see press/damage.h

  /// Gives the last contact a record in a term's list.
  template <class Value>
  void give_last(std::vector<Value>& list, const Value& value) const {
    list.reserve(records.capacity());
    list.resize(records.size() - 1);
    list.push_back(value);
  }

  void clear() { *this = {}; }

  /// Keeps what belongs to the particle itself, and the room for its contacts.
  void forget_contacts() {
    records.clear();
    ContactTerms::for_each([&](auto term) { term.records(*this).clear(); });
    ContactTerms::for_each_sliding([&](auto term) { (this->*term.kCommitted).clear(); });
  }

  /// Undoes settle_slip().
  void roll_back() {
    ContactTerms::for_each_sliding([&](auto term) {
      auto& committed = this->*term.kCommitted;
      if (!committed.empty()) term.records(*this) = std::exchange(committed, {});
    });
  }

  std::size_t bytes_on_heap() const;

  // The form that messages and restart files hold. Each function returns its number of doubles.

  static constexpr int kPackedPerFlat = 3;  ///< the partner, the largest overlap and the bond
  /// What one more contact can add.
  static constexpr int kMostPerRecord = kPackedPerFlat + ContactTerms::kPackedPerRecord;

  static constexpr int kFormatWithPeak = 7;
  static constexpr int kLatestFormat = std::max(kFormatWithPeak, ContactTerms::kLatestFormat);

  /// All that is committed, as the given format of restart files has it.
  int committed_size(int format = kLatestFormat) const;
  int pack_committed(double* buffer) const;
  int unpack_committed(const double* buffer, int format = kLatestFormat);

  /// Its first part, which is all of format 1: the flats and their grips.
  int packed_size() const;
  int pack(double* buffer) const;
  int unpack(const double* buffer);

  /// What lasts only until the next commit, and so is never in a restart file. It is no longer than
  /// what is committed.
  int pack_uncommitted(double* buffer) const;
  int unpack_uncommitted(const double* buffer);
};

}  // namespace powderpress
