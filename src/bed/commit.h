#pragma once

#include <functional>

#include "bed/contact_tile.h"

namespace powderpress {

/// A separated contact is forgotten at the first commit at which its gap exceeds its reach by
/// this fraction of the effective radius.
constexpr double kForgettingGap = 0.2;

/// Makes the present configuration the history of every contact and cell. `contacts` must be
/// complete for it, and is out of date afterwards.
void commit_history(const Bed& bed, const ContactSet& contacts);

/// Takes the forces of a tile of contacts.
using TileVisit = std::function<void(const ContactTile&)>;

/// The same commit, for a caller that goes on with `contacts`: they end as if collected again,
/// once it has reset the particles' rotations. A commit changes no force, so `visit` is shown them
/// on the way, which saves the caller an evaluation.
void commit_in_place(const Bed& bed, ContactSet& contacts, const TileVisit& visit);

/// Until this has followed commit_in_place(), only `contacts` has the history of the pairs, and the
/// particles remember walls alone. It is not needed before another commit in place.
void store_pairs(const Bed& bed, const ContactSet& contacts);

/// Gives nearby surfaces that have no grip yet a place to measure slip from. Changes no force.
void anchor_new_contacts(const Bed& bed, const ContactSet& contacts);

/// Measures slip from the present configuration, as if it had been reached by sliding; the caller
/// must then reset the particles' rotations. It changes no force, but from here on friction opposes
/// any further motion. ContactMemory::roll_back() undoes it, until the next commit.
void settle_slip(const Bed& bed, const ContactSet& contacts);

/// Follows settle_slip(), and gives friction to surfaces that have met since the last commit.
/// ContactMemory::roll_back() takes it away again. `contacts` are out of date afterwards.
void anchor_within_step(const Bed& bed, const ContactSet& contacts);

/// Gives one contact a grip, which is as its row would hold it. ContactMemory::roll_back() undoes
/// that too. `contacts` are out of date afterwards.
void replace_grip(const Bed& bed, const ContactSet& contacts, int contact, const Grip& grip);

/// As settle_slip(), but `contacts` end as if collected again once the rotations are reset.
void settle_slip_in_place(const Bed& bed, ContactSet& contacts);

}  // namespace powderpress
