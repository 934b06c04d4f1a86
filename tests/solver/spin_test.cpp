#include "solver/terms/spin.h"

#include "solver/beds.h"
#include "solver/posed_bed.h"
#include "support/testing.h"

namespace powderpress::beds {
namespace {

/// A pressed rough bed in a rough die.
class Spinning : public PosedBed {
 protected:
  Spinning() : PosedBed(material_one(0.4)) {
    const double dense_gap = fill_die(host, 80, 5 * kRadius, {std::nullopt, std::nullopt, 0.2});
    EXPECT_TRUE(press(host, dense_gap / 0.8, 20).converged);
    pose();
  }

  /// Every fifth particle turns by `angle`, and all move and turn a little.
  std::vector<Quad> spun_by(double angle) {
    std::vector<Quad> move(network.nodes.count(), Quad{});
    for (int i = 0; i < network.nodes.movers; ++i) {
      move[network.nodes.of(i)] = quad(0.005 * random_direction(random));
      move[network.nodes.of(i) + 1] = quad((i % 5 == 0 ? angle : 0.02) * random_direction(random));
    }
    return move;
  }

  Forces exact_forces() {
    Forces exact = forces_at(network.displacement);
    problem.evaluate_exactly(network, network.displacement, exact);
    return exact;
  }

  /// Over the mean contact force.
  double largest_difference(const Forces& one, const Forces& other) const {
    double largest = 0;
    for (int node = 0; node < network.nodes.unknown(); ++node)
      largest = std::max(largest, norm(vec3(one.on_node[node] - other.on_node[node])));
    return largest / one.reference_force();
  }

  Random random{11};
};

TEST_F(Spinning, SlipInSinglePrecisionIsRightForLongTurns) {
  for (const double angle : {0.001, 0.3, 1.5}) {
    network.displacement = spun_by(angle);
    EXPECT_LT(largest_difference(forces_at(network.displacement), exact_forces()), 1e-4) << angle;
  }
}

TEST_F(Spinning, AStepTurnsAboutTheAxisThatItNames) {
  const int node = network.nodes.of(0) + 1;
  std::vector<Quad> from(network.nodes.count(), Quad{});
  from[node] = Quad{1, 0, 0, 0};
  std::vector<Quad> to = from;
  to[node] += Quad{0, 0.2F, 0, 0};
  network.attitudes.compose(network.nodes, from, to);
  const Rotation in_turn = Rotation{}.then_turned({1, 0, 0}).then_turned({0, 0.2, 0});
  EXPECT_LT(norm(Rotation{}.then_turned(vec3(to[node])).vector - in_turn.vector), 1e-6);
}

TEST_F(Spinning, SettlingChangesNoForceInTheNetworkOrInTheHost) {
  network.displacement = spun_by(0.8);
  const Forces before = exact_forces();
  Forces forces = forces_at(network.displacement);
  settle_spins(network, forces, 0.5);
  for (int i = 0; i < network.nodes.movers; ++i)
    EXPECT_EQ(network.attitudes.is_settled(i), i % 5 == 0);
  EXPECT_LT(largest_difference(before, forces_at(network.displacement)), 1e-4);

  problem.hand_back(network);
  EXPECT_EQ(norm(host.bed().configuration.rotation[5].vector), 0);
  pose();
  EXPECT_LT(largest_difference(before, exact_forces()), 1e-4);
}

TEST_F(Spinning, RollingBackUndoesIt) {
  const Forces at_rest = exact_forces();
  network.displacement = spun_by(0.8);
  Forces forces = forces_at(network.displacement);
  settle_spins(network, forces, 0.5);
  problem.hand_back(network);
  host.roll_back();
  pose();
  EXPECT_LT(largest_difference(at_rest, exact_forces()), 1e-9);
}

}  // namespace
}  // namespace powderpress::beds
