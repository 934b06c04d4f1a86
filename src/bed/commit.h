#pragma once

#include "bed/contact_set.h"

namespace powderpress {

/// A separated contact is forgotten at the first commit at which its gap exceeds its reach by
/// this fraction of the effective radius.
constexpr double kForgettingGap = 0.2;

/// Makes the present configuration the history of every contact. `contacts` must be freshly
/// collected, and is out of date afterwards.
void commit_history(const Bed& bed, const ContactSet& contacts);

/// Gives nearby surfaces that have no grip yet a place to measure slip from. Changes no force.
void anchor_new_contacts(const Bed& bed, const ContactSet& contacts);

/// Writes off the slip that no spring holds, as if the present state had been reached by sliding.
/// It changes no force, but from here on friction opposes any further motion. A commit makes that
/// final; until then, clearing ContactMemory::forgiven undoes it.
void forgive_slip(const Bed& bed, const ContactSet& contacts);

}  // namespace powderpress
