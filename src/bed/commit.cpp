#include "bed/commit.h"

#include "bed/contact.h"

namespace powderpress {
namespace {

bool is_near(const Contact& contact) {
  const FrozenContact frozen = contact.frozen();
  return -contact.overlap() <= frozen.reach() + kForgettingGap * frozen.radius;
}

/// A wall contact's record: the one that a commit writes, or the one that it has been read from.
enum class WallRecord { kOwn, kRecalled };

/// Calls store(memory, partner, grip) for each particle of the contact that this rank owns.
template <class Store>
void for_each_side(const Bed& bed, const Contact& contact, WallRecord record, Store store) {
  const int i = contact.first();
  const Vec3 shear = contact.shear().force;
  if (contact.at_wall()) {
    const Wall& wall = bed.configuration.walls[contact.face().wall];
    const int face = contact.face().face;
    Vec3 centre = bed.configuration.position[i] - wall.shape->origin_of(face, wall.position);
    if (contact.has_friction()) centre += bed.unwrapping[i];
    const Key key = record == WallRecord::kOwn ? wall_key(wall.id, face) : contact.recalled();
    store(bed.memory[i], key, Grip{centre, shear});
    return;
  }
  const int j = contact.second();
  store(bed.memory[i], bed.key[j], Grip{contact.normal(), shear});
  if (contact.owns_second()) store(bed.memory[j], bed.key[i], Grip{-contact.normal(), -shear});
}

}  // namespace

void commit_history(const Bed& bed, const ContactSet& contacts) {
  const std::vector<Cell>& cells = bed.configuration.cells;
  for (int i = 0; i < bed.owned; ++i) {
    bed.memory[i].forget_contacts();
    if (!cells.empty() && cells[i].radius > 0) bed.memory[i].closure = cells[i].closure;
  }
  for_each_contact(bed, contacts, ContactRange::all(contacts), [&](const Contact& contact) {
    const History history = contact.history();
    if (!is_near(contact) || (history.max_overlap == 0 && !contact.has_friction())) return;
    const Backing backing = cells.empty() ? Backing{} : contact.backing();
    for_each_side(bed, contact, WallRecord::kOwn,
                  [&](ContactMemory& memory, Key partner, const Grip& grip) {
                    memory.add(partner, history);
                    if (backing.matters()) memory.back_last(backing);
                    if (contact.has_friction()) memory.grips.push_back(grip);
                  });
  });
}

void anchor_new_contacts(const Bed& bed, const ContactSet& contacts) {
  // A bed that was frictionless so far has records without grips.
  std::vector<std::size_t> gripped(bed.owned);
  for (int i = 0; i < bed.owned; ++i) {
    gripped[i] = bed.memory[i].grips.size();
    bed.memory[i].grips.resize(bed.memory[i].records.size());
  }
  for_each_contact(bed, contacts, ContactRange::all(contacts), [&](const Contact& contact) {
    for_each_side(bed, contact, WallRecord::kRecalled,
                  [&](ContactMemory& memory, Key partner, const Grip& grip) {
                    const int record = memory.find(partner);
                    if (record < 0 && is_near(contact)) {
                      memory.add(partner, {});
                      memory.grips.push_back(grip);
                    } else if (record >= 0 && gripped[&memory - bed.memory] == 0) {
                      memory.grips[record] = grip;
                    }
                  });
  });
}

void settle_slip(const Bed& bed, const ContactSet& contacts) {
  for (int i = 0; i < bed.owned; ++i) {
    ContactMemory& memory = bed.memory[i];
    if (memory.committed_grips.empty()) memory.committed_grips = memory.grips;
    // A partner that is out of range now must not bring its old slip back with it.
    for (Grip& grip : memory.grips) grip = {{NAN, NAN, NAN}, {}};
  }
  for_each_contact(bed, contacts, ContactRange::all(contacts), [&](const Contact& contact) {
    for_each_side(bed, contact, WallRecord::kRecalled,
                  [&](ContactMemory& memory, Key partner, const Grip& grip) {
                    const int record = memory.find(partner);
                    if (record < 0 || memory.grips.empty()) return;
                    // Of the faces at a seam, which share a record, the one in touch counts.
                    if (contact.contact_radius() > 0 || std::isnan(memory.grips[record].anchor.x))
                      memory.grips[record] = grip;
                  });
  });
}

}  // namespace powderpress
