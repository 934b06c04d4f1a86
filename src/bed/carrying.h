#pragma once

// Friction measures slip from the last commit. These let a host move particles by other means than
// a load step, and carry their shear forces along, so that the move does not count as slip.

#include <vector>

#include "bed/contact_set.h"
#include "support/communicator.h"

namespace powderpress {

/// Collective. How each owned particle has been turned since the last commit, to judge by the
/// directions of its neighbours. Nothing, if no pair has changed direction.
std::optional<std::vector<Rotation>> infer_turns(const Bed& bed, const ContactSet& contacts,
                                                 Communicator& communicator);

/// Turns all shear forces and couples with their particles, and measures the slip of pairs from
/// here on. `turns` covers the ghosts too. `contacts` is out of date afterwards.
void carry_shear(const Bed& bed, const ContactSet& contacts, const std::vector<Rotation>& turns);

/// Measures slip over a wall from where the particles are now. Returns whether any had moved.
bool anchor_to_wall(const Bed& bed, const Wall& wall);

}  // namespace powderpress
