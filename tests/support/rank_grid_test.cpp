#include "support/rank_grid.h"

#include <gtest/gtest.h>

namespace powderpress {
namespace {

TEST(RankGrid, CutsAcrossTheLongAxes) {
  EXPECT_EQ(grid_with_least_cuts(16, {8, 8, 1}, {}), (RankGrid{4, 4, 1}));
  EXPECT_EQ(grid_with_least_cuts(8, {1, 1, 1}, {}), (RankGrid{2, 2, 2}));
  EXPECT_EQ(grid_with_least_cuts(7, {1, 1, 20}, {}), (RankGrid{1, 1, 7}));
  EXPECT_EQ(area_of_cuts({2, 1, 1}, {1, 2, 3}, {true, false, true}), 2 * 6 + 2);
}

}  // namespace
}  // namespace powderpress
