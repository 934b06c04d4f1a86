#pragma once

// Which pairs a ContactSet lists. Distances are those between the particles' homes.

#include <deque>
#include <utility>

#include "bed/contact_set.h"

namespace powderpress {

using RemotePairs = std::deque<std::pair<int, int>>;

/// How far beyond touching a flat may act, per effective radius.
double reach_per_radius(const Interface& interface);

/// Adds near pairs to those of `set`, and remote ones to `remote`. With `strays`, which is by
/// particle, it adds only the pairs that have such a particle.
void list_pairs(const Bed& bed, const std::vector<char>* strays, ContactSet& set,
                RemotePairs& remote);

}  // namespace powderpress
