#include "bed/terms/rolling.h"

#include "bed/contact_tile.h"
#include "law/rolling.h"

namespace powderpress {

bool RollingTerm::acts(const Bed& bed) { return bed.resists_rolling(); }

void RollingTerm::freeze(const Bed& bed, int begin, int end, ContactSet& contacts) {
  contacts.rolling_friction.resize(contacts.couples.size());
  for (int c = begin; c < end; ++c)
    contacts.rolling_friction[contacts.row_of(c)] = contacts.interface_of(bed, c).rolling_friction;
}

Slip RollingTerm::Tile::roll(const ContactSet& contacts, const Configuration& where, int k) const {
  const auto& tile = static_cast<const ContactTile&>(*this);
  const int c = tile.begin + k;
  const Vec3& couple = contacts.couples[tile.row + k];
  const Rotation& first = where.rotation[contacts.first[c]];
  const double radius = contacts.radius[tile.row + k];
  if (!tile.at_wall)
    return pair_roll(couple, tile.normal(k), first, where.rotation[contacts.second[c]], radius);
  const Turn turn = where.walls[contacts.face_of(c).wall].turn_of(contacts.face_of(c).face);
  return wall_roll(turn.rotation(couple), tile.normal(k), turn.seen_from_wall(first), radius);
}

void RollingTerm::resist(const ContactSet& contacts, const Configuration& where,
                         ContactTile& tile) {
  for (int k = 0; k < tile.size; ++k) {
    tile.rolling.set(k, {});
    if (tile.closure[k] == 0) continue;
    const int row = tile.row + k;
    Roughness<double> roughness =
        against_rolling<double>(contacts.grips[row], contacts.rolling_friction[row]);
    roughness.backing = tile.backing[k];
    tile.rolling.set(k, tile.resisted(contacts, k, roughness, tile.roll(contacts, where, k)));
  }
}

void RollingTerm::Tile::resist_rolling(const Bed& /*bed*/, const ContactSet& contacts,
                                       const Configuration& where) {
  resist(contacts, where, static_cast<ContactTile&>(*this));
}

void RollingTerm::Memory::couple_last(const Vec3& couple) {
  static_cast<ContactMemory&>(*this).give_last(couples, couple);
}

}  // namespace powderpress
