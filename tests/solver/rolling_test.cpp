// Resistance to rolling, and a wall that turns.

#include "law/rolling.h"

#include "solver/beds.h"
#include "solver/posed_bed.h"
#include "support/testing.h"
#include "walls/roll.h"

namespace powderpress::beds {
namespace {

MaterialTable angular_powder() {
  Material material = *material_one(0.4).material(0);
  material.rolling_friction = 0.2;
  MaterialTable table(1);
  table.set_material(0, material);
  return table;
}

TEST(RollingLaw, ARigidTurnIsNoRollingAndCarriesTheCouple) {
  const Rotation turn = Rotation::about({0.9, -1.1, 0});
  const Slip roll = pair_roll({0, 3, 0}, turn({0, 0, 1}), turn, turn, 2);
  EXPECT_TRUE(is_near(roll.distance, {}, 1e-14));
  EXPECT_TRUE(is_near(roll.carried, turn({0, 3, 0}), 1e-14));
}

TEST(RollingLaw, OppositeTurnsRollAndTwistDoesNot) {
  const Rotation turn = Rotation::about({0, 0.2, 0});
  EXPECT_TRUE(
      is_near(pair_roll({}, {0, 0, 1}, turn, turn.inverse(), 2).distance, {0, 0.8, 0}, 1e-14));
  EXPECT_TRUE(is_near(pair_roll({}, {0, 1, 0}, turn, turn.inverse(), 2).distance, {}, 1e-14));
}

class AngularBed : public PosedBed {
 protected:
  AngularBed() : PosedBed(angular_powder()) {}

  void SetUp() override {
    Coating die;
    die.friction = 0.2;
    die.rolling_friction = 0.1;
    host.add_wall(std::make_shared<Die>(), 5 * kRadius, die);
    host.add_wall(plane(2, 1), 0, die);
    std::vector<double> radii(100);
    for (double& radius : radii) radius = kRadius * random.uniform(0.6, 1.2);
    double top = 0;
    for (const Vec3& centre : deposit(radii, host.bed().configuration.walls, {}, random)) {
      top = std::max(top, centre.z + 1.2 * kRadius);
      host.add_particle(centre, radii[host.bed().owned]);
    }
    host.add_wall(plane(2, -1), top);
    ASSERT_TRUE(press(host, 0.55 * top, 15).converged);
    pose();
  }

  std::vector<Quad> random_turns(double size) {
    std::vector<Quad> move(network.nodes.count(), Quad{});
    for (int i = 0; i < network.nodes.movers; ++i)
      move[network.nodes.of(i) + 1] = quad(size * random_direction(random));
    return move;
  }

  Random random{4};
};

TEST_F(AngularBed, BalancesItsTorquesWithCouplesThatAreWithinTheirLimits) {
  EXPECT_LT(Balance(host).residual(), 1.2e-3);
  const ContactSet contacts = host.contacts();
  int rolling = 0;
  for_each_contact(host.bed(), contacts, ContactRange::all(contacts), [&](const Contact& contact) {
    if (contact.normal_force() <= 0 || contact.bond_radius() > contact.contact_radius()) return;
    const double first = host.bed().configuration.radius[contact.first()];
    const double radius =
        contact.at_wall()
            ? first
            : effective_radius(first, host.bed().configuration.radius[contact.second()]);
    const double limit = contact.interface().rolling_friction * radius * contact.normal_force();
    EXPECT_LE(norm(contact.couple()), (1 + 1e-9) * limit);
    rolling += limit > 0 && norm(contact.couple()) > 0.999 * limit ? 1 : 0;
  });
  EXPECT_GT(rolling, 20);
}

TEST_F(AngularBed, SinglePrecisionTorquesMatchDouble) {
  const std::vector<Quad> move = random_turns(2e-3);
  const Forces fast = forces_at(move);
  Forces exact = forces_at(move);
  problem.evaluate_exactly(network, move, exact);
  ASSERT_GT(exact.residual(), 0.1);
  for (int node = 0; node < network.nodes.unknown(); ++node)
    EXPECT_LT(norm(vec3(fast.on_node[node] - exact.on_node[node])), 3e-3 * exact.reference_force());
}

TEST_F(AngularBed, SpringsMatchDifferencesOfTorque) {
  // Nothing slides, and all that rolls is far from its limit.
  for (int tile = 0; tile < network.links.size(); ++tile) {
    network.grips[tile][Grips::kFriction].fill(0);
    network.rolls[tile][Rolls::kFriction].fill(1e3);
  }
  EXPECT_TRUE(SpringChecker(network, random_turns(1e-3), host.communicator()).agree(1e-3));
}

TEST(TurningRoll, SpinsAHeldSphereWithoutDrag) {
  constexpr Freedom kOnlyTurns = 0b111000;
  for (const Freedom freedom : {kOnlyTurns, kHeld}) {
    SerialHost host(material_one(0.4));
    Coating rough;
    rough.friction = 0.3;
    host.add_particle({0, 0, 0.95 * kRadius}, kRadius, 0, freedom);
    host.turn_wall(host.add_wall(std::make_shared<Roll>(Side{2, 1}, 10 * kRadius), 0, rough), 0.02);
    for (int step = 0; step < 3; ++step) ASSERT_TRUE(host.step().converged);
    const Vec3 force = Balance(host).force[0];
    EXPECT_NEAR(force.z, plastic_force(kRadius, kKappa, 0.05 * kRadius), 1e-9);
    EXPECT_NEAR(force.x, freedom == kHeld ? 0.3 * force.z : 0, 2e-3 * force.z);
  }
}

}  // namespace
}  // namespace powderpress::beds
