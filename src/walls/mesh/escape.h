#pragma once

#include "walls/mesh/facet_tree.h"
#include "walls/mesh/mesh.h"
#include "walls/shape.h"

namespace powderpress {

/// A ball is clear of a facet that is this many of its radii away.
constexpr double kJustInside = 1 - 1e-12;

/// The shortest move that frees a ball from the facets of a tree, as a plane that it would take the
/// same move to leave. The ball is at the apex of `cone`, which admits the facets that count, and
/// `nearest` is the foot that is nearest to it.
Touch escape_from(const Mesh& mesh, const FacetTree& tree, const Cone& cone, const Foot& nearest,
                  double radius);

}  // namespace powderpress
