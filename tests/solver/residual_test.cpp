#include "solver/beds.h"
#include "support/testing.h"

namespace powderpress::beds {
namespace {

/// The residual of three spheres far apart, with radii of 0.25, 0.75 and 2 times their mean, when
/// the given one bears the least reference force.
double residual_with_load_on(int loaded) {
  SerialHost host(material_one());
  const std::array radii{0.25, 0.75, 2.0};
  for (int i = 0; i < 3; ++i) {
    const double load = i == loaded ? 0.01 * kKappa * kRadius * kRadius : 0;
    host.add_particle({10 * kRadius * i, 0, 0}, radii[i] * kRadius, 0, kFree, {0, 0, load});
  }
  StepSettings settings;
  settings.solver.tolerance = 10;
  return host.step(settings).residual;
}

TEST(Residual, FollowsTheSquareOfACoarseRadiusAndIsTheSameForAllFines) {
  EXPECT_NEAR(residual_with_load_on(0), 1, 1e-6);
  EXPECT_NEAR(residual_with_load_on(1), 1, 1e-6);
  EXPECT_NEAR(residual_with_load_on(2), 0.25, 1e-6);
}

}  // namespace
}  // namespace powderpress::beds
