#pragma once

// Nothing resists twist, so a fine in a wedge may spin through many turns before it comes to rest.
// Slip is right only for a fraction of a turn. To measure it afresh for the whole bed each time, as
// settle_slip() does, would take a new round. So it is done for that particle alone, in the
// network.

#include "solver/terms/term.h"

namespace powderpress {

/// Settles the slip of each particle whose weighted turn is beyond `longest`, and which may be
/// settled. That changes no force. `forces` must be those at the network's displacement.
void settle_spins(Network& network, Forces& forces, double longest);

/// Takes over what has been settled in a patch.
void merge_settled_spins(const Network& part, const Cut& cut, Network& whole);

/// Writes what has been settled to the memories of the bed from which the network was posed, and to
/// the rotations in `where`. Its contacts are out of date afterwards.
void keep_settled_spins(const Network& network, const ReferenceBed& reference,
                        Configuration& where);

}  // namespace powderpress
