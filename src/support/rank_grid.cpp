#include "support/rank_grid.h"

namespace powderpress {

double area_of_cuts(const RankGrid& grid, const Vec3& extents,
                    const std::array<bool, 3>& is_periodic) {
  double area = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const int cuts = is_periodic[axis] ? grid[axis] : grid[axis] - 1;
    area += cuts * extents[(axis + 1) % 3] * extents[(axis + 2) % 3];
  }
  return area;
}

RankGrid grid_with_least_cuts(int ranks, const Vec3& extents,
                              const std::array<bool, 3>& is_periodic) {
  RankGrid best{ranks, 1, 1};
  for (int x = 1; x <= ranks; ++x) {
    for (int y = 1; x * y <= ranks; ++y) {
      if (ranks % (x * y) != 0) continue;
      const RankGrid grid{x, y, ranks / (x * y)};
      if (area_of_cuts(grid, extents, is_periodic) < area_of_cuts(best, extents, is_periodic))
        best = grid;
    }
  }
  return best;
}

}  // namespace powderpress
