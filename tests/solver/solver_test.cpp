#include <gtest/gtest.h>

#include "solver/beds.h"
#include "solver/posed_bed.h"

namespace powderpress {
namespace {

using namespace beds;

constexpr double kDieRadius = 6 * kRadius;

StepSettings with_tolerance(double tolerance) {
  StepSettings settings;
  settings.solver.tolerance = tolerance;
  return settings;
}

// A rigid wall acts on a sphere as its mirror image does, so a column of n spheres shortens by n
// overlaps.
TEST(Solver, ColumnCarriesTheSimilarityForce) {
  constexpr int kSpheres = 5;
  constexpr double kOverlap = 0.05 * kRadius;
  SerialHost host(material_one());
  for (int k = 0; k < kSpheres; ++k) host.add_particle({0, 0, (2 * k + 1) * kRadius}, kRadius);
  host.add_wall(plane(2, 1), 0);
  const int upper = host.add_wall(plane(2, -1), 2 * kSpheres * kRadius);
  host.aim_wall(upper, kSpheres * (2 * kRadius - kOverlap));

  ASSERT_TRUE(host.step(with_tolerance(1e-10)).converged);
  const double expected = plastic_force(kRadius / 2, kKappa / std::sqrt(2.0), kOverlap);
  EXPECT_NEAR(Balance(host).on_wall[upper].z, expected, 1e-8 * expected);
}

TEST(Solver, WallUnderLoadAndWeightBothSinkASphere) {
  constexpr double kOverlap = 0.02 * kRadius;
  const double top_force = plastic_force(kRadius, kKappa, kOverlap);
  const double bottom_force = plastic_force(kRadius, kKappa, 2 * kOverlap);
  SerialHost host(material_one());
  host.add_particle({0, 0, 1.5 * kRadius}, kRadius, 0, kFree, {0, 0, top_force - bottom_force});
  host.add_wall(plane(2, 1), 0);
  const int upper = host.add_wall(plane(2, -1), 4 * kRadius);
  host.load_wall(upper, top_force);

  ASSERT_TRUE(host.step(with_tolerance(1e-9)).converged);
  EXPECT_NEAR(wall_position(host, upper), 2 * kRadius - 3 * kOverlap, 1e-7 * kOverlap);
}

TEST(Solver, HeldDirectionsDoNotMove) {
  SerialHost host(material_one());
  host.add_particle({0, 0, 0}, kRadius, 0, kHeld);
  host.add_particle({kRadius, 0, kRadius}, kRadius, 0, 0b100);

  ASSERT_TRUE(host.step().converged);
  const std::vector<Vec3>& position = host.bed().configuration.position;
  EXPECT_EQ(norm(position[0]), 0);
  EXPECT_EQ(position[1].x, kRadius);
  EXPECT_GT(position[1].z, 0.999 * std::sqrt(3.0) * kRadius);
}

class PressedBed : public testing::TestWithParam<double> {};

TEST_P(PressedBed, IsInBalanceAndReportsItsTrueResidual) {
  const double friction = GetParam();
  SerialHost host(material_one(friction));
  const double dense_gap = fill_die(host, 250, kDieRadius);
  const StepOutcome outcome = press(host, dense_gap / 0.85, 25);

  ASSERT_TRUE(outcome.converged);
  const Balance balance(host);
  EXPECT_LT(balance.residual(), 1e-3);
  EXPECT_NEAR(outcome.residual, balance.residual(), 1e-6);
  EXPECT_GT(balance.mean_force, 0.5);
  EXPECT_NEAR(balance.on_wall[kUpper].z / -balance.on_wall[kLower].z, 1, 1e-3);
}

TEST_P(PressedBed, ReachesATightTolerance) {
  SerialHost host(material_one(GetParam()));
  const double dense_gap = fill_die(host, 80, 4 * kRadius);
  ASSERT_TRUE(press(host, dense_gap / 0.8, 12).converged);
  ASSERT_TRUE(press(host, dense_gap / 0.81, 1, with_tolerance(1e-9)).converged);
  EXPECT_LT(Balance(host).residual(), 1.1e-9);
}

TEST_P(PressedBed, PatchesKeepTheForcesUpToDateUnderADrivenPunch) {
  SerialHost host(material_one(GetParam()));
  ASSERT_TRUE(press(host, fill_die(host, 400, kDieRadius) / 0.75, 10).converged);
  host.load_wall(kUpper, Balance(host).on_wall[kUpper].z);
  host.refresh();
  PatchStack stack;
  Network& network = stack.bed().network();
  Problem problem;
  problem.pose(host, network);
  network.displacement[network.nodes.of(399)] = Quad{0.03F, 0, 0.03F, 0};
  stack.reset(host.communicator());
  stack.restart(nullptr);
  const double disturbed = stack.bed().forces().largest;

  for (int round = 0; round < 6; ++round) {
    stack.improve(1e-6, 400);
    Forces fresh;
    fresh.evaluate(network, network.displacement, Forces::Move::kJump, host.communicator());
    for (int node = 0; node < network.nodes.unknown(); ++node) {
      EXPECT_LT(norm(vec3(stack.bed().forces().on_node[node] - fresh.on_node[node])),
                1e-5 * disturbed);
    }
  }
  const double iterations = stack.effort().iterations;
  EXPECT_NE(iterations, std::round(iterations)) << "some of the work must have been on patches";
}

INSTANTIATE_TEST_SUITE_P(Friction, PressedBed, testing::Values(0.0, 0.3));

TEST(Solver, FreeTabletSettles) {
  SerialHost host(material_one());
  const double dense_gap = fill_die(host, 150, 5 * kRadius);
  ASSERT_TRUE(press(host, dense_gap / 0.9, 20).converged);
  host.aim_wall(kDie, 10 * kRadius);
  host.aim_wall(kLower, -dense_gap);
  host.aim_wall(kUpper, 3 * dense_gap);

  ASSERT_TRUE(host.step().converged);
  const Balance balance(host);
  EXPECT_LT(balance.residual(), 1e-3);
  EXPECT_GT(balance.mean_force, 0.1) << "bonds lock in residual forces";
  for (const Vec3& force : balance.on_wall) EXPECT_EQ(norm(force), 0);
}

TEST(LoadStep, FailureNamesAParticleAndCommitsNothing) {
  SerialHost host(material_one());
  const double dense_gap = fill_die(host, 80, 4 * kRadius);
  StepSettings settings;
  settings.solver.max_iterations = 1;
  settings.retries = 1;
  const StepOutcome outcome = press(host, dense_gap, 1, settings);

  EXPECT_FALSE(outcome.converged);
  EXPECT_GT(outcome.residual, settings.solver.tolerance);
  EXPECT_GE(outcome.worst_particle, 0);
  for (int i = 0; i < host.bed().owned; ++i) EXPECT_TRUE(host.bed().memory[i].records.empty());
}

TEST(LoadStep, AdaptivePartsFollowTheChangeInForce) {
  const auto parts_for = [](double force_change) {
    SerialHost host(material_one());
    const double dense_gap = fill_die(host, 80, 4 * kRadius);
    press(host, dense_gap / 0.75, 10);
    const double before = Balance(host).mean_force;
    StepSettings settings;
    settings.force_change = force_change;
    const StepOutcome outcome = press(host, dense_gap / 0.9, 1, settings);
    EXPECT_TRUE(outcome.converged);
    EXPECT_DOUBLE_EQ(wall_position(host, kUpper), dense_gap / 0.9);
    // No part may change the force by more than twice what was asked for.
    EXPECT_GE(outcome.parts, std::log(Balance(host).mean_force / before) / (2 * force_change));
    return outcome.parts;
  };
  EXPECT_GT(parts_for(0.02), 2 * parts_for(0.2));
}

/// A pressed bed, posed as a network and then disturbed.
class Model : public PosedBed {
 protected:
  Model() : PosedBed(material_one()) {}

  void SetUp() override {
    const double dense_gap = fill_die(host, 120, 5 * kRadius);
    ASSERT_TRUE(press(host, dense_gap / 0.8, 12).converged);
    pose();
  }

  std::vector<Quad> random_move(double size) {
    std::vector<Quad> move(network.nodes.count(), Quad{});
    for (int node = 0; node < network.nodes.unknown(); ++node) {
      move[node] = quad(
          {random.uniform(-size, size), random.uniform(-size, size), random.uniform(-size, size)});
    }
    return move;
  }

  double exact_energy(const std::vector<Quad>& displacement) {
    const ContactSet contacts = host.contacts();
    double energy = 0;
    for_each_contact(host.bed(), problem.place(displacement), contacts, ContactRange::all(contacts),
                     [&](const Contact& contact) { energy += contact.energy(); });
    return energy / (problem.scales().force() * kRadius);
  }

  Random random{7};
};

TEST_F(Model, SinglePrecisionForcesMatchDouble) {
  const std::vector<Quad> move = random_move(0.01);
  const Forces fast = forces_at(move);
  Forces exact = forces_at(move);
  problem.evaluate_exactly(network, move, exact);

  ASSERT_GT(exact.residual(), 1);
  for (int node = 0; node < network.nodes.unknown(); ++node) {
    EXPECT_LT(norm(vec3(fast.on_node[node] - exact.on_node[node])), 1e-4 * exact.reference_force());
  }
}

TEST_F(Model, DropIsTheDifferenceOfEnergiesAcrossKinks) {
  const std::vector<Quad> from = random_move(0.02);
  const std::vector<Quad> to = random_move(0.02);
  std::vector<Quad> step = to;
  add_scaled(to, -1, from, step);
  const Forces before = forces_at(from);
  Forces after = forces_at(from);
  after.evaluate(network, to, Forces::Move::kTrial, host.communicator());
  const int count = network.nodes.unknown();
  const double trapezoid =
      (dot_product(step, before.on_node, count) + dot_product(step, after.on_node, count)) / 2;

  const double drop = exact_energy(from) - exact_energy(to);
  ASSERT_GT(std::abs(trapezoid - drop), 1e-3) << "the move must cross kinks";
  EXPECT_NEAR(trapezoid + after.energy_correction, drop, 1e-5);
}

TEST_F(Model, HessianMatchesDifferencesOfForce) {
  // Squeezing everything puts most contacts on their smooth plastic branch. The rest are dropped.
  std::vector<Quad> squeezed(network.nodes.count(), Quad{});
  const double middle = wall_position(host, kUpper) / 2;
  for (int i = 0; i < host.bed().owned; ++i) {
    squeezed[i] =
        quad((-0.04 / kRadius) * (host.bed().configuration.position[i] - Vec3{0, 0, middle}));
  }
  network.links.resize(network.wall_tile);
  const Forces at_squeezed = forces_at(squeezed);
  for (int c = 0; c < network.wall_tile * kLanes; ++c) {
    if (at_squeezed.links[c / kLanes][LinkStates::kRetreat][c % kLanes] > -0.01F)
      network.links[c / kLanes].pad(c % kLanes, network.nodes.fixed_slot());
  }
  network.displacement = squeezed;
  EXPECT_TRUE(SpringChecker(network, random_move(1e-4), host.communicator()).agree(1e-3));
}

TEST_F(Model, PatchFeelsTheForcesOfTheWhole) {
  network.displacement[17] = Quad{0.02F, 0, 0, 0};
  const Forces whole = forces_at(network.displacement);
  Marking marking;
  marking.survey(network);
  const double share = marking.mark(network, whole, whole.largest / 2, 1, 1, host.communicator());
  ASSERT_GT(share, 0.05);
  ASSERT_LT(share, 0.5);

  Network part;
  Patch patch;
  patch.extract(network, marking, part);
  Forces local;
  local.evaluate(part, part.displacement, Forces::Move::kJump, host.communicator());
  EXPECT_NEAR(local.largest, whole.largest, 1e-5 * whole.largest);
}

TEST_F(Model, MergedPatchLeavesTheForcesOfAFreshEvaluation) {
  network.displacement[17] = Quad{0.02F, 0, 0, 0};
  Forces merged = forces_at(network.displacement);
  const double disturbed = merged.largest;
  Marking marking;
  marking.survey(network);
  marking.mark(network, merged, disturbed / 2, 1, 1, host.communicator());
  TrustRegion part;
  QuadraticModel model;
  Patch patch;
  patch.extract(network, marking, part.network());
  part.set_damping(network.tuning.region.first_damping);
  part.restart(host.communicator());
  patch.note_start(part.forces());
  for (int iteration = 0; iteration < 8; ++iteration) part.iterate(model, 0);
  patch.merge(part.network(), part.forces(), network, merged);
  merged.finish_update(network, network.displacement, host.communicator());

  const Forces fresh = forces_at(network.displacement);
  ASSERT_LT(fresh.largest, disturbed / 2);
  for (int node = 0; node < network.nodes.unknown(); ++node)
    EXPECT_LT(norm(vec3(merged.on_node[node] - fresh.on_node[node])), 1e-5 * disturbed);
  EXPECT_NEAR(merged.total_force, fresh.total_force, 1e-5 * fresh.total_force);
  EXPECT_EQ(merged.loaded_contacts, fresh.loaded_contacts);
  for (int tile = 0; tile < fresh.links.size(); ++tile)
    EXPECT_EQ(merged.links[tile].columns, fresh.links[tile].columns);
}

}  // namespace
}  // namespace powderpress
