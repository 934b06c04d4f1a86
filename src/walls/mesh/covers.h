#pragma once

// Facets that lie on each other: of a surface that is covered twice, or of bodies that touch.

#include <vector>

#include "walls/mesh/facet_tree.h"
#include "walls/mesh/pieces.h"

namespace powderpress {

/// By facet: the number of its sheet, which ends where the surface branches or folds back.
std::vector<int> find_sheets(const Mesh& mesh);

/// Whether two facets overlap by more than `slack`, with no more than a crack between them.
bool lie_on_each_other(const Mesh& mesh, int first, int second, double slack);

/// Each place of the surface once. The largest sheet stays whole, and the others lose what it
/// covers.
Pieces single_cover(const Mesh& mesh);

}  // namespace powderpress
