#include "solver/linear/multigrid.h"

#include "solver/beds.h"
#include "solver/descent/coarse_trials.h"
#include "support/testing.h"

namespace powderpress::beds {
namespace {

/// A chain of unit springs, of which the first is tied to the ground.
Multigrid chain_of(int vertices) {
  std::vector<Multigrid::Tie> ties{{0, Multigrid::kGround}};
  for (int v = 1; v < vertices; ++v) ties.push_back({v - 1, v});
  Multigrid grid;
  grid.arrange(vertices, ties);
  grid.clear_springs();
  for (int tie = 0; tie < vertices; ++tie) grid.add_spring(tie, Quad{1, 2, 4, 0});
  grid.sum_springs(0, 1);
  return grid;
}

TEST(Multigrid, ACycleIsSymmetricAndPositive) {
  Multigrid grid = chain_of(500);
  const int count = grid.aggregates();
  Random random(2);
  std::vector<Quad> one(count);
  std::vector<Quad> other(count);
  for (int a = 0; a < count; ++a) {
    one[a] = quad(random_direction(random));
    other[a] = quad(random_direction(random));
  }
  const std::vector<Quad> of_one = grid.solve(one.data());
  const std::vector<Quad> of_other = grid.solve(other.data());
  const double work = dot_product(one, of_one, count);
  EXPECT_GT(work, 0);
  EXPECT_NEAR(dot_product(one, of_other, count), dot_product(other, of_one, count), 1e-5 * work);
}

// The aggregates make a chain too, and a cycle can only fall short of its stretch.
TEST(Multigrid, CarriesALoadFromEndToEndInOneCycle) {
  Multigrid grid = chain_of(500);
  std::vector<Quad> forces(grid.aggregates(), Quad{});
  forces[grid.aggregate_of(499)] = Quad{1, 1, 1, 0};
  const std::vector<Quad>& moves = grid.solve(forces.data());
  for (int axis = 0; axis < 3; ++axis) {
    const double compliance = 1.0 / (1 << axis);
    EXPECT_GT(moves[grid.aggregate_of(0)][axis], 0.1 * compliance);
    EXPECT_LE(moves[grid.aggregate_of(499)][axis], grid.aggregates() * compliance);
  }
}

TEST(Multigrid, ServesARankWithoutParticles) {
  Multigrid grid;
  grid.arrange(0, {});
  grid.clear_springs();
  grid.sum_springs(0.1F, 0.5F);
  const std::vector<Quad> none(grid.aggregates(), Quad{});
  EXPECT_EQ(norm(vec3(grid.solve(none.data())[0])), 0);
}

TEST(Multigrid, SavesProductsAsATallTabletIsUnloaded) {
  const auto unload = [](int count, const StepSettings& settings) {
    SerialHost host(material_one(0.5));
    const double dense_gap = fill_die(host, count, 4 * kRadius);
    EXPECT_TRUE(press(host, dense_gap / 0.85, 25).converged);
    const double gap = wall_position(host, kUpper);
    double products = 0;
    for (int step = 1; step <= 6; ++step) {
      host.aim_wall(kUpper, gap * (1 + 0.001 * step * step));
      products += host.step(settings).effort.products;
    }
    return std::pair(products, Balance(host).on_wall[kUpper].z);
  };
  StepSettings plain;
  plain.solver.tuning.linear.make_solver = make_block_jacobi_solver;
  StepSettings coarse;
  coarse.solver.tuning.coarse.spell = 1;
  coarse.solver.tuning.coarse.products_to_start = 0;
  coarse.solver.tuning.coarse.most_share_of_products = HUGE_VAL;
  // The work on one bed depends on the processor's rounding, by a tenth or more.
  double saved = 0;
  for (const int count : {500, 520, 540}) {
    const auto [products, force] = unload(count, coarse);
    const auto [plain_products, plain_force] = unload(count, plain);
    saved += Tuning().coarse.most_share_of_products * plain_products - products;
    EXPECT_NEAR(force, plain_force, 0.02 * std::abs(plain_force));
  }
  EXPECT_GT(saved, 0);
}

/// The share of iterations that have the coarse level.
double share_used(double products_without, double products_with) {
  constexpr int kIterations = 5000;
  CoarseTrials trials;
  int used = 0;
  for (int k = 0; k < kIterations; ++k) {
    used += trials.is_on() ? 1 : 0;
    trials.note(trials.is_on() ? products_with : products_without, {});
  }
  return 1.0 * used / kIterations;
}

TEST(CoarseTrials, KeepTheLevelOnlyWhereItPays) {
  EXPECT_EQ(share_used(10, 2), 0);
  EXPECT_GT(share_used(50, 15), 0.9);
  EXPECT_GT(share_used(30, 28), 0);
  EXPECT_LT(share_used(30, 28), 0.03);
}

}  // namespace
}  // namespace powderpress::beds
