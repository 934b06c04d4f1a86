#include "bed/memory.h"

namespace powderpress {
namespace {

// Layout: the numbers of records and of grips; partner, largest overlap and bond of each record;
// anchor and shear of each grip. For pores: the closure, the number of backings, and the load and
// densification of each. For rolling: the number of couples, and each of them. Restart files hold
// it, so a change needs a new format version.
constexpr int kHeaderSize = 2;
constexpr int kRecordSize = 3;
constexpr int kGripSize = 6;
constexpr int kBackingSize = 2;
constexpr int kCoupleSize = 3;
static_assert(kRecordSize + kGripSize + kBackingSize + kCoupleSize ==
              ContactMemory::kMostPerRecord);

void pack_grips(const std::vector<Grip>& grips, double* buffer) {
  for (const Grip& grip : grips) {
    for (const Vec3& vector : {grip.anchor, grip.shear}) {
      for (int axis = 0; axis < 3; ++axis) *buffer++ = vector[axis];
    }
  }
}

void unpack_grips(const double* buffer, std::vector<Grip>& grips) {
  for (Grip& grip : grips) {
    grip = {{buffer[0], buffer[1], buffer[2]}, {buffer[3], buffer[4], buffer[5]}};
    buffer += kGripSize;
  }
}

int counted_size(const std::vector<Vec3>& couples) {
  return static_cast<int>(1 + kCoupleSize * couples.size());
}

int pack_counted(const std::vector<Vec3>& couples, double* buffer) {
  *buffer++ = static_cast<double>(couples.size());
  for (const Vec3& couple : couples) {
    for (int axis = 0; axis < 3; ++axis) *buffer++ = couple[axis];
  }
  return counted_size(couples);
}

int unpack_counted(const double* buffer, std::vector<Vec3>& couples) {
  couples.resize(static_cast<std::size_t>(*buffer++));
  for (Vec3& couple : couples) {
    couple = {buffer[0], buffer[1], buffer[2]};
    buffer += kCoupleSize;
  }
  return counted_size(couples);
}

}  // namespace

int ContactMemory::packed_size() const {
  return static_cast<int>(kHeaderSize + kRecordSize * records.size() + kGripSize * grips.size());
}

int ContactMemory::pack(double* buffer) const {
  *buffer++ = static_cast<double>(records.size());
  *buffer++ = static_cast<double>(grips.size());
  for (const Record& record : records) {
    *buffer++ = static_cast<double>(record.partner());
    *buffer++ = record.history().max_overlap;
    *buffer++ = record.history().bonded ? 1 : 0;
  }
  pack_grips(grips, buffer);
  return packed_size();
}

int ContactMemory::unpack(const double* buffer) {
  records.resize(static_cast<std::size_t>(buffer[0]));
  grips.resize(static_cast<std::size_t>(buffer[1]));
  buffer += kHeaderSize;
  for (Record& record : records) {
    record = {static_cast<Key>(buffer[0]), {buffer[1], buffer[2] != 0}};
    buffer += kRecordSize;
  }
  unpack_grips(buffer, grips);
  couples.clear();
  backings.clear();
  closure = 0;
  return packed_size();
}

int ContactMemory::packed_size_of_pores() const {
  return static_cast<int>(kHeaderSize + kBackingSize * backings.size());
}

int ContactMemory::pack_pores(double* buffer) const {
  *buffer++ = closure;
  *buffer++ = static_cast<double>(backings.size());
  for (const Backing& each : backings) {
    *buffer++ = each.load;
    *buffer++ = each.densification;
  }
  return packed_size_of_pores();
}

int ContactMemory::unpack_pores(const double* buffer) {
  closure = buffer[0];
  backings.resize(static_cast<std::size_t>(buffer[1]));
  buffer += kHeaderSize;
  for (Backing& each : backings) {
    each = {static_cast<float>(buffer[0]), static_cast<float>(buffer[1])};
    buffer += kBackingSize;
  }
  return packed_size_of_pores();
}

int ContactMemory::packed_size_of_couples() const { return counted_size(couples); }

int ContactMemory::pack_couples(double* buffer) const { return pack_counted(couples, buffer); }

int ContactMemory::unpack_couples(const double* buffer) { return unpack_counted(buffer, couples); }

int ContactMemory::pack_uncommitted(double* buffer) const {
  buffer[0] = static_cast<double>(committed_grips.size());
  pack_grips(committed_grips, buffer + 1);
  const auto size = static_cast<int>(1 + kGripSize * committed_grips.size());
  return size + pack_counted(committed_couples, buffer + size);
}

int ContactMemory::unpack_uncommitted(const double* buffer) {
  committed_grips.resize(static_cast<std::size_t>(buffer[0]));
  unpack_grips(buffer + 1, committed_grips);
  const auto size = static_cast<int>(1 + kGripSize * committed_grips.size());
  return size + unpack_counted(buffer + size, committed_couples);
}

}  // namespace powderpress
