#pragma once

#include <vector>

#include "walls/mesh/mesh.h"

namespace powderpress {

constexpr int kMostSurfaces = 32;

/// The surface of each facet, numbered from zero. Each surface is one contact for a particle.
///
/// Surfaces part only along sharp concave edges between broad faces, where a particle would get two
/// flats. Smaller features belong to the surface around them. So that flush bodies push once, the
/// largest surfaces of all shells have one number, the next largest another, and so on.
std::vector<int> part_at_creases(const Mesh& mesh);

}  // namespace powderpress
