#pragma once

// Facets that cut through each other, or stand on each other.

#include <optional>
#include <vector>

#include "walls/mesh/facet_tree.h"
#include "walls/mesh/pieces.h"

namespace powderpress {

/// A stretch along which another facet meets the plane of a facet.
struct Crossing {
  Vec3 from;
  Vec3 to;
  int other;
};

/// One that ends within a crack of the plane meets it too.
std::optional<Crossing> crossing_of_facets(const Mesh& mesh, int facet, int other);

/// Those with all facets around.
std::vector<Crossing> crossings_of(const Mesh& mesh, const FacetTree& tree, int facet);

/// Pieces of a facet that none of the crossings runs through by more than `slack`.
std::vector<Polygon> cut_along(const Mesh& mesh, int facet, const std::vector<Crossing>& crossings,
                               double slack);

}  // namespace powderpress
