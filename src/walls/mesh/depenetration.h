#pragma once

// How a ball that overlaps a surface is freed: it moves by v and shrinks by t, so that
// v^2 + K t^2 is least. Unlike the way to the nearest facet, v does not jump at a concave edge.
// Shrinking keeps it finite in a wedge, and takes it to zero in the middle of a slot. Against one
// plane, edge or corner, v is K / (1 + K) of the overlap.

#include "walls/mesh/facet_tree.h"
#include "walls/mesh/mesh.h"
#include "walls/shape.h"

namespace powderpress {

/// The plane that would take the same v to leave. `nearest` is the foot nearest to the centre, and
/// must be within the ball.
Touch depenetrate(const Mesh& mesh, const FacetTree& tree, const Vec3& centre, double radius,
                  const Foot& nearest);

/// Whether that is sure to be the plane at this distance, which touches the surface.
bool depenetrates_straight(const FacetTree& tree, const Vec3& centre, double radius,
                           const Touch& plane);

}  // namespace powderpress
