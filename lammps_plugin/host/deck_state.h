#pragma once

#include <cstddef>

#include "host/messages.h"

namespace powderpress {

/// A digest of what a run's set-up rests on, on this rank: styles, regions, box, step and atoms.
std::size_t digest_of_deck(LAMMPS* lmp);

}  // namespace powderpress
