#pragma once

#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "law/contact_law.h"
#include "law/friction.h"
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

/// What one particle remembers of its contacts. Both particles of a pair keep a copy, each from
/// its own point of view, so history travels with the particles and needs no messages of its own.
struct ContactMemory {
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
  std::vector<Grip> grips;  ///< one per record with friction, else empty

  /// With resistance to rolling: the couple over R on this particle, for the leading records.
  std::vector<Vec3> couples;

  // With pores:
  std::vector<Backing> backings;  ///< of the leading records; the others have none
  double closure = 0;             ///< of the particle's cell

  /// Those of the last commit, while settle_slip() has replaced them; else empty.
  std::vector<Grip> committed_grips;
  std::vector<Vec3> committed_couples;

  /// The index of the record for `partner`, or -1.
  int find(Key partner) const {
    for (std::size_t r = 0; r < records.size(); ++r) {
      if (records[r].partner() == partner) return static_cast<int>(r);
    }
    return -1;
  }

  Backing backing(int record) const {
    return record >= 0 && record < static_cast<int>(backings.size()) ? backings[record] : Backing{};
  }

  Vec3 couple(int record) const {
    return record >= 0 && record < static_cast<int>(couples.size()) ? couples[record] : Vec3{};
  }

  /// Gives the last record a couple.
  void couple_last(const Vec3& couple) {
    couples.reserve(records.capacity());
    couples.resize(records.size());
    couples.back() = couple;
  }

  /// Gives the last record a backing.
  void back_last(const Backing& backing) {
    backings.reserve(records.capacity());
    backings.resize(records.size());
    backings.back() = backing;
  }

  /// Grows by a few records at a time, as doubling would leave a third of them spare.
  void add(Key partner, const History& history) {
    if (records.size() == records.capacity()) records.reserve(records.size() + 4);
    records.emplace_back(partner, history);
  }

  /// For the first record that has none.
  Grip& add_grip() {
    if (grips.size() == grips.capacity()) grips.reserve(records.capacity());
    return grips.emplace_back();
  }

  void clear() {
    forget_contacts();
    closure = 0;
  }

  void forget_contacts() {
    records.clear();
    grips.clear();
    couples.clear();
    backings.clear();
    committed_grips.clear();
    committed_couples.clear();
  }

  /// Undoes settle_slip().
  void roll_back() {
    if (committed_grips.empty()) return;
    grips = std::exchange(committed_grips, {});
    couples = std::exchange(committed_couples, {});
  }

  /// What one more record can add to the packed sizes.
  static constexpr int kMostPerRecord = 14;

  /// The number of doubles that pack() writes.
  int packed_size() const;

  /// Writes the form used in messages and restart files, and returns its length.
  int pack(double* buffer) const;

  /// The inverse of pack().
  int unpack(const double* buffer);

  /// The same three for what pores add. These follow unpack().
  int packed_size_of_pores() const;
  int pack_pores(double* buffer) const;
  int unpack_pores(const double* buffer);

  /// The same three for the couples.
  int packed_size_of_couples() const;
  int pack_couples(double* buffer) const;
  int unpack_couples(const double* buffer);

  /// The same for what lasts only until the next commit, and so is never in a restart file. It is
  /// no longer than what pack() and pack_couples() write.
  int pack_uncommitted(double* buffer) const;
  int unpack_uncommitted(const double* buffer);
};

}  // namespace powderpress
