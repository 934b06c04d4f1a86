#pragma once

#include <optional>
#include <vector>

#include "walls/mesh/pieces.h"

namespace powderpress {

/// What is known of where the powder is. Without either, it is outside bodies and within bores.
struct Whereabouts {
  std::optional<Vec3> direction;  ///< in which it lies from a punch
  std::vector<Vec3> points;       ///< some that are in it
};

struct Reach {
  Pieces pieces;  ///< wound towards the powder, where its side is known

  /// A facet by which a die's wall is open to the powder, so that its bore is unknown.
  int leak = Mesh::kNone;
};

/// What the powder can reach of a single cover.
Reach within_reach(const Mesh& mesh, const Whereabouts& powder);

}  // namespace powderpress
