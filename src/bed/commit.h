#pragma once

#include "bed/contact_set.h"

namespace powderpress {

/// A separated contact is forgotten at the first commit at which its gap exceeds its reach by
/// this fraction of the effective radius.
constexpr double kForgettingGap = 0.2;

/// Makes the present configuration the history of every contact and cell. `contacts` must be
/// freshly collected, and is out of date afterwards.
void commit_history(const Bed& bed, const ContactSet& contacts);

/// Gives nearby surfaces that have no grip yet a place to measure slip from. Changes no force.
void anchor_new_contacts(const Bed& bed, const ContactSet& contacts);

/// Measures slip from the present configuration, as if it had been reached by sliding; the caller
/// must then reset the particles' rotations. It changes no force, but from here on friction opposes
/// any further motion. ContactMemory::roll_back() undoes it, until the next commit.
void settle_slip(const Bed& bed, const ContactSet& contacts);

}  // namespace powderpress
