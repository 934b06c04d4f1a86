#pragma once

// A network's contacts as the ties of its Multigrid. Cells are left out.

#include "solver/terms/term.h"

namespace powderpress {

/// Forms the aggregates if the network has none yet, and forgets their springs.
void begin_coarse_springs(Network& network);

/// Follows all terms' own springs.
void add_coarse_springs(const TileAssembly& assembly);

}  // namespace powderpress
