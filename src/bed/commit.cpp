#include "bed/commit.h"

#include <algorithm>
#include <optional>

#include "bed/contact.h"

namespace powderpress {
namespace {

bool is_near(const FrozenContact& contact, double overlap) {
  return -overlap <= contact.reach() + kForgettingGap * contact.radius;
}

/// A contact as one of its particles sees it.
struct ContactSide {
  ContactMemory& memory;
  Key partner;
  Grip grip;
  Vec3 couple;
};

/// A wall contact's record: the one that a commit writes, or the one that it has been read from.
enum class WallRecord { kOwn, kRecalled };

/// Calls visit(ContactSide) for each particle of the contact that this rank owns.
template <class Visit>
void for_each_side(const Bed& bed, const Contact& contact, WallRecord record, Visit visit) {
  const int i = contact.first();
  const Vec3 shear = contact.shear_force();
  const Vec3 couple = contact.rolling().force;
  if (contact.at_wall()) {
    const Wall& wall = bed.configuration.walls[contact.face().wall];
    const int face = contact.face().face;
    Vec3 centre = bed.configuration.position[i] - wall.shape->origin_of(face, wall.position);
    if (contact.has_friction()) centre += bed.unwrapping[i];
    const Key key = record == WallRecord::kOwn ? wall_key(wall.id, face) : contact.recalled();
    return visit(ContactSide{bed.memory[i], key, {centre, shear}, couple});
  }
  const int j = contact.second();
  visit(ContactSide{bed.memory[i], bed.key[j], {contact.normal(), shear}, couple});
  if (contact.owns_second())
    visit(ContactSide{bed.memory[j], bed.key[i], {-contact.normal(), -shear}, -couple});
}

void add_record(ContactMemory& memory, Key partner, History history, const Backing& backing) {
  memory.add(partner, history);
  if (backing.matters()) memory.back_last(backing);
}

/// What a commit keeps of a tile's contacts.
class TileCommit {
 public:
  TileCommit(const Bed& bed, const ContactSet& contacts, const ContactTile& tile)
      : bed_(bed), contacts_(contacts), tile_(tile) {
    advance_flats();
  }

  void add_to_memories() const {
    for (int k = 0; k < tile_.size; ++k) {
      if (is_kept_[k] == 0) continue;
      const Backing backing = backing_of(k);
      for_each_side(bed_, contact(k), WallRecord::kOwn, [&](const ContactSide& side) {
        add_record(side.memory, side.partner, {max_overlap_[k], bonded_[k] != 0}, backing);
        if (!contacts_.grips.empty()) side.memory.add_grip() = side.grip;
        if (!contacts_.couples.empty()) side.memory.couple_last(side.couple);
      });
    }
  }

  /// Leaves pairs with what they would recall from those memories.
  void replace_history(ContactSet& contacts) const {
    for (int k = 0; k < tile_.size && !contacts.backings.empty(); ++k)
      contacts.backings[tile_.row + k] = backing_of(k);
    std::copy_n(max_overlap_.begin(), tile_.size, &contacts.max_overlap[tile_.row]);
    std::copy_n(bonded_.begin(), tile_.size, &contacts.bonded[tile_.row]);
    for (int k = 0; k < tile_.size && !contacts.grips.empty(); ++k) {
      FrozenGrip& grip = contacts.grips[tile_.row + k];
      const double share = is_kept_[k];
      grip.take_roughness(contact(k).interface(), share);
      grip.grip = {tile_.normal(k), share * tile_.shear.force[k]};
    }
    for (int k = 0; k < tile_.size && !contacts.couples.empty(); ++k)
      contacts.couples[tile_.row + k] = is_kept_[k] * tile_.rolling.force[k];
  }

 private:
  Contact contact(int k) const { return {bed_, contacts_, tile_, k}; }

  Backing backing_of(int k) const {
    return is_kept_[k] == 0 || contacts_.backings.empty() ? Backing{} : contact(k).backing();
  }

  void advance_flats() {
    const bool has_friction = !contacts_.grips.empty();
    for (int k = 0; k < tile_.size; ++k) {
      const FrozenContact frozen = contacts_.frozen(tile_.row + k);
      const History before{frozen.max_overlap, contacts_.bonded[tile_.row + k] != 0};
      const History now = advance(frozen, before, tile_.overlap[k]);
      is_kept_[k] = static_cast<int>(is_near(frozen, tile_.overlap[k])) &
                    (static_cast<int>(now.max_overlap > 0) | static_cast<int>(has_friction));
      max_overlap_[k] = is_kept_[k] * now.max_overlap;
      bonded_[k] = is_kept_[k] & static_cast<int>(now.bonded);
    }
  }

  const Bed& bed_;
  const ContactSet& contacts_;
  const ContactTile& tile_;
  ContactTile::Column<double> max_overlap_;
  ContactTile::Column<int> bonded_, is_kept_;
};

void commit_cells_and_forget_contacts(const Bed& bed) {
  const std::vector<Cell>& cells = bed.configuration.cells;
  for (int i = 0; i < bed.owned; ++i) {
    bed.memory[i].forget_contacts();
    if (!cells.empty() && cells[i].radius > 0) bed.memory[i].closure = cells[i].closure;
  }
}

/// Returns whether the particle remembers the contact.
bool settle_side(const Contact& contact, const ContactSide& side) {
  const int record = side.memory.find(side.partner);
  if (record < 0 || side.memory.grips.empty()) return false;
  // Of the faces at a seam, which share a record, the one in touch counts.
  Grip& grip = side.memory.grips[record];
  if (contact.at_wall() && !std::isnan(grip.anchor.x) && contact.contact_radius() == 0) return true;
  grip = side.grip;
  if (record < static_cast<int>(side.memory.couples.size()))
    side.memory.couples[record] = side.couple;
  return true;
}

/// Calls note(contact, row, whether its first particle has a grip on it) after each.
template <class Note>
void settle_grips(const Bed& bed, const ContactSet& contacts, Note note) {
  for (int i = 0; i < bed.owned; ++i) {
    ContactMemory& memory = bed.memory[i];
    if (memory.committed_grips.empty()) {
      memory.committed_grips = memory.grips;
      memory.committed_couples = memory.couples;
    }
    // A partner that is out of range now must not bring its old slip back with it.
    for (Grip& grip : memory.grips) grip = {{NAN, NAN, NAN}, {}};
    for (Vec3& couple : memory.couples) couple = {};
  }
  const auto settle_tile = [&](const ContactTile& tile) {
    for (int k = 0; k < tile.size && !tile.is_remote; ++k) {
      const Contact contact(bed, contacts, tile, k);
      std::optional<bool> grips;
      for_each_side(bed, contact, WallRecord::kRecalled, [&](const ContactSide& side) {
        const bool remembers = settle_side(contact, side);
        grips = grips.value_or(remembers);
      });
      note(contact, tile.row + k, grips.value_or(false));
    }
  };
  for_each_tile(bed, bed.configuration, contacts, ContactRange::all(contacts), settle_tile);
}

}  // namespace

void commit_history(const Bed& bed, const ContactSet& contacts) {
  commit_cells_and_forget_contacts(bed);
  const auto commit_tile = [&](const ContactTile& tile) {
    if (!tile.is_remote) TileCommit(bed, contacts, tile).add_to_memories();
  };
  for_each_tile(bed, bed.configuration, contacts, ContactRange::all(contacts), commit_tile);
}

void commit_in_place(const Bed& bed, ContactSet& contacts, const TileVisit& visit) {
  commit_cells_and_forget_contacts(bed);
  const auto commit_tile = [&](const ContactTile& tile) {
    if (visit) visit(tile);
    if (tile.is_remote) return;
    if (tile.at_wall) return TileCommit(bed, contacts, tile).add_to_memories();
    TileCommit(bed, contacts, tile).replace_history(contacts);
  };
  for_each_tile(bed, bed.configuration, contacts, ContactRange::all(contacts), commit_tile);
  contacts.refreeze_pairs(bed);
  contacts.collect_walls(bed);
}

void store_pairs(const Bed& bed, const ContactSet& contacts) {
  const bool has_friction = !contacts.grips.empty();
  for (int c = 0; c < contacts.near_pairs(); ++c) {
    if (has_friction ? contacts.grips[c].is_loose() : contacts.max_overlap[c] == 0) continue;
    const auto store = [&](int own, int other, double sign) {
      ContactMemory& memory = bed.memory[own];
      add_record(memory, bed.key[other], {contacts.max_overlap[c], contacts.bonded[c] != 0},
                 contacts.backings.empty() ? Backing{} : contacts.backings[c]);
      if (!has_friction) return;
      const Grip& grip = contacts.grips[c].grip;
      memory.add_grip() = {sign * grip.anchor, sign * grip.shear};
      if (!contacts.couples.empty()) memory.couple_last(sign * contacts.couples[c]);
    };
    store(contacts.first[c], contacts.second[c], 1);
    if (contacts.second[c] < bed.owned) store(contacts.second[c], contacts.first[c], -1);
  }
}

void anchor_new_contacts(const Bed& bed, const ContactSet& contacts) {
  // A bed that was frictionless so far has records without grips.
  std::vector<std::size_t> gripped(bed.owned);
  for (int i = 0; i < bed.owned; ++i) {
    gripped[i] = bed.memory[i].grips.size();
    bed.memory[i].grips.resize(bed.memory[i].records.size());
  }
  for_each_contact(bed, contacts, ContactRange::all(contacts), [&](const Contact& contact) {
    for_each_side(bed, contact, WallRecord::kRecalled, [&](const ContactSide& side) {
      const int record = side.memory.find(side.partner);
      if (record < 0 && is_near(contact.frozen(), contact.overlap())) {
        side.memory.add(side.partner, {});
        side.memory.add_grip() = side.grip;
      } else if (record >= 0 && gripped[&side.memory - bed.memory] == 0) {
        side.memory.grips[record] = side.grip;
      }
    });
  });
  const bool has_couples = bed.resists_rolling();
  for (int i = 0; i < bed.owned; ++i)
    bed.memory[i].couples.resize(has_couples ? bed.memory[i].records.size() : 0);
}

void settle_slip(const Bed& bed, const ContactSet& contacts) {
  settle_grips(bed, contacts, [](const Contact& /*contact*/, int /*row*/, bool /*grips*/) {});
}

void settle_slip_in_place(const Bed& bed, ContactSet& contacts) {
  settle_grips(bed, contacts, [&](const Contact& contact, int row, bool grips) {
    if (contact.at_wall()) return;
    contacts.grips[row] =
        grips ? FrozenGrip(contact.interface(), {contact.normal(), contact.shear_force()})
              : FrozenGrip::loose(contact.normal());
    if (contact.resists_rolling()) contacts.couples[row] = grips ? contact.rolling().force : Vec3{};
  });
  if (!contacts.backings.empty()) contacts.refreeze_pairs(bed);
  contacts.collect_walls(bed);
}

}  // namespace powderpress
