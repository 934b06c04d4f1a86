#include "bed/carrying.h"

#include "solver/beds.h"
#include "support/testing.h"

namespace powderpress {
namespace {

/// A rough bed under load, whose walls are then out of the way.
class RoughBed : public testing::Test {
 protected:
  RoughBed() {
    const double dense = beds::fill_die(host, 40, 4 * beds::kRadius);
    EXPECT_TRUE(beds::press(host, dense / 0.8, 10).converged);
  }

  std::vector<Vec3> shear_forces() {
    std::vector<Vec3> forces;
    const ContactSet contacts = host.contacts();
    for_each_contact(host.bed(), contacts, ContactRange::all(contacts), [&](const Contact& each) {
      if (!each.at_wall() && each.is_closed()) forces.push_back(each.shear().force);
    });
    return forces;
  }

  SerialHost host{beds::material_one(0.3)};
};

TEST_F(RoughBed, NoTurnIsInferredWhereNothingHasMoved) {
  EXPECT_FALSE(infer_turns(host.bed(), host.contacts(), host.communicator()));
}

TEST_F(RoughBed, ShearForcesTurnWithARigidRotation) {
  const std::vector<Vec3> before = shear_forces();
  const Rotation turn = Rotation::about({0, 0, 2.5});
  Configuration where = host.bed().configuration;
  for (Vec3& centre : where.position) centre = turn(centre);
  host.move_to(where);

  const auto turns = infer_turns(host.bed(), host.contacts(), host.communicator());
  ASSERT_TRUE(turns);
  carry_shear(host.bed(), host.contacts(), *turns);
  const std::vector<Vec3> after = shear_forces();
  ASSERT_EQ(after.size(), before.size());
  double largest = 0;
  for (const Vec3& force : before) {
    largest = std::max(largest, norm(force));
    const auto is_it = [&](const Vec3& other) { return norm(other - turn(force)) < 1e-8; };
    EXPECT_TRUE(std::any_of(after.begin(), after.end(), is_it));
  }
  EXPECT_GT(largest, 0.1);
}

}  // namespace
}  // namespace powderpress
