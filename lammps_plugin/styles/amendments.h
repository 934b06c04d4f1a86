#pragma once

#include "host/messages.h"

namespace powderpress {

/// Three of LAMMPS's own commands give a plugin no say where it needs one. This puts a thin wrapper
/// around each, once, and the wrapper calls the original:
///
/// - `run ... pre no` is set up after all if the deck has changed what the set-up rests on.
/// - `replicate` is not held up by an empty history, and says why it cannot copy a real one.
/// - `dump local`, compressed or not, writes the atom IDs of compute epb/contacts in full.
void amend_commands(LAMMPS* lmp);

}  // namespace powderpress
