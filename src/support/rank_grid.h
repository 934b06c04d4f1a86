#pragma once

#include <array>

#include "support/vec3.h"

namespace powderpress {

/// How many ranks share a bed along x, y and z.
using RankGrid = std::array<int, 3>;

/// The area of the cuts through a bed of these extents. A periodic axis has one more.
double area_of_cuts(const RankGrid& grid, const Vec3& extents,
                    const std::array<bool, 3>& is_periodic);

/// The grid of so many ranks for which that is least.
RankGrid grid_with_least_cuts(int ranks, const Vec3& extents,
                              const std::array<bool, 3>& is_periodic);

}  // namespace powderpress
