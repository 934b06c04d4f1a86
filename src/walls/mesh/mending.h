#pragma once

#include "walls/mesh/mesh.h"
#include "walls/mesh/reach.h"

namespace powderpress {

/// Whether facets lie on each other, cut through each other, or meet by more than two at an edge.
bool is_tangled(const Mesh& mesh);

/// The surface that the powder can reach, covered once. Bodies that touch or overlap become one,
/// and a mesh that is not tangled stays as it is. Throws std::invalid_argument, and names a facet,
/// if the powder's side of the result is unknown.
Mesh mended(Mesh mesh, const Whereabouts& powder = {});

}  // namespace powderpress
