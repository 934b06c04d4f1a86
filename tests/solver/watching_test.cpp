// Watching a search, tuning it, and swapping its preconditioner.

#include "solver/beds.h"
#include "solver/linear/conjugate_gradient.h"
#include "support/testing.h"

namespace powderpress::beds {
namespace {

/// One more step on a jammed bed.
struct FurtherStep {
  StepOutcome outcome;
  double punch_force;
  double true_residual;

  explicit FurtherStep(const StepSettings& settings, int particles = 80) {
    SerialHost host(material_one());
    const double dense_gap = fill_die(host, particles, 5 * kRadius);
    EXPECT_TRUE(press(host, dense_gap / 0.85, 12).converged);
    outcome = press(host, dense_gap / 0.852, 1, settings);
    punch_force = Balance(host).on_wall[kUpper].z;
    true_residual = Balance(host).residual();
  }
};

TEST(Watching, RecordsEachIterationAndChangesNothing) {
  using Kind = Iteration::Kind;
  std::vector<Iteration> records;
  StepSettings watched;
  watched.solver.on_iteration = [&](const Iteration& each) { records.push_back(each); };
  const FurtherStep step(watched, 400);
  EXPECT_EQ(step.punch_force, FurtherStep({}, 400).punch_force);

  ASSERT_GT(records.size(), 10U);
  EXPECT_EQ(records.front().kind, Kind::kReference);
  EXPECT_EQ(records.back().kind, Kind::kEnd);
  EXPECT_EQ(records.back().termination, Termination::kConverged);
  EXPECT_NEAR(records.back().residual, step.true_residual, 1e-6);
  EXPECT_EQ(records.back().effort.products, step.outcome.effort.products);
  int moves = 0;
  double drop = 0;
  for (const Iteration& each : records) {
    moves += each.kind == Kind::kReference || each.kind == Kind::kEnd ? 0 : 1;
    EXPECT_EQ(each.number, moves);
    EXPECT_EQ(each.share < 1, each.kind == Kind::kPatch);
    drop += each.drop;
  }
  EXPECT_GT(drop, 0);
}

TEST(Termination, NamesEachWayToFail) {
  StepSettings brief;
  brief.solver.max_iterations = 2;
  EXPECT_EQ(FurtherStep(brief).outcome.termination, Termination::kIterationLimit);

  StepSettings collapsed;
  Tuning::TrustRegion& region = collapsed.solver.tuning.region;
  region.first_damping = region.least_damping = region.most_damping;
  EXPECT_EQ(FurtherStep(collapsed).outcome.termination, Termination::kCollapsed);

  SerialHost host(material_one());
  host.add_particle({}, kRadius, 0, kFree, {0, 0, HUGE_VAL});
  EXPECT_EQ(host.step().termination, Termination::kNotFinite);
}

/// Leaves the residual as it is, but for the directions that are held.
struct NoPreconditioner {
  using Factors = Strips<3>;

  void prepare(const LinearSystem& /*system*/) {}

  template <class P>
  void factor(P /*packs*/, const LinearSystem& system, int slice, int lane, Factors& free) {
    const unsigned* slots = &system.matrix.rows().slots(slice)[lane];
    P::store(P::gather(floats(system.unknowns.freedom), slots), free.data(), lane);
  }

  template <class P>
  typename P::Vector apply(P /*packs*/, const Factors& factors, int lane,
                           const typename P::Vector& r) {
    const auto free = P::load(factors.data(), lane);
    return {free.x * r.x, free.y * r.y, free.z * r.z};
  }

  template <class Slices>
  double finish(const LinearSystem& /*system*/, const Slices& /*slices*/,
                std::vector<Quad>& /*z*/) {
    return 0;
  }
};

TEST(Tuning, AnotherPreconditionerFindsTheSameEquilibriumWithMoreProducts) {
  StepSettings swapped;
  swapped.solver.tuning.linear.make_solver = []() -> std::unique_ptr<LinearSolver> {
    return std::make_unique<ConjugateGradient<NoPreconditioner>>();
  };
  const FurtherStep usual({});
  const FurtherStep other(swapped);
  EXPECT_LT(other.true_residual, swapped.solver.tolerance);
  EXPECT_NEAR(other.punch_force, usual.punch_force, 0.01 * usual.punch_force);
  EXPECT_GT(other.outcome.effort.products, usual.outcome.effort.products);
}

}  // namespace
}  // namespace powderpress::beds
