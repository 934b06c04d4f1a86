#include <array>
#include <vector>

#include "statistics/bed_statistics.h"
#include "statistics/fabric.h"
#include "statistics/press_reading.h"
#include "support/testing.h"
#include "walls/die.h"
#include "walls/punch.h"

namespace powderpress {
namespace {

double p2(double x) { return (3 * x * x - 1) / 2; }
double p4(double x) { return (35 * std::pow(x, 4) - 30 * x * x + 3) / 8; }

/// Contacts at cosine(u) for evenly spaced u between -1 and 1.
template <class Cosine, class Force>
Fabric fabric_of(Cosine cosine, Force force) {
  constexpr int kContacts = 100000;
  FabricSums sums(6);
  for (int i = 0; i < kContacts; ++i) {
    const double x = cosine((2 * i + 1.0) / kContacts - 1);
    sums.add(x, force(x));
  }
  Communicator alone;
  return sums.finish(alone);
}

double evenly(double u) { return u; }
double constant_force(double /*cosine*/) { return 3; }

void expect_coefficients(const Fabric::Coefficients& actual, const Fabric::Coefficients& expected) {
  for (std::size_t k = 0; k < actual.size(); ++k) EXPECT_NEAR(actual[k], expected[k], 1e-5) << k;
}

TEST(Fabric, AnIsotropicBedHasNoCoefficientsPerSolidAngleAndThoseOfASinePerAngle) {
  const Fabric fabric = fabric_of(evenly, constant_force);
  expect_coefficients(fabric.normals, {});
  expect_coefficients(fabric.force, {});
  expect_coefficients(fabric.normals_per_angle, {-0.625, -9.0 / 64, -65.0 / 1024, -595.0 / 16384});
  EXPECT_NEAR(fabric.mean_force, 3, 1e-9);
  ASSERT_EQ(fabric.bins.size(), 6U);
  for (const Fabric::Bin& bin : fabric.bins) {
    const double mean_sine = std::sin(bin.theta * kPi / 180) * std::sin(kPi / 24) / (kPi / 24);
    EXPECT_NEAR(bin.normals, 1, 1e-3);
    EXPECT_NEAR(bin.normals_per_angle, 4 / kPi * mean_sine, 1e-3);
    EXPECT_NEAR(bin.force, 1, 1e-9);
  }
}

TEST(Fabric, SeparatesTheAnisotropyOfForceFromThatOfNormals) {
  // Cube roots are distributed as 3 x^2 = 1 + 2 P2.
  const Fabric fabric = fabric_of([](double u) { return std::cbrt(u); },
                                  [](double x) { return -5 * (1 + 0.4 * p2(x) - 0.2 * p4(x)); });
  expect_coefficients(fabric.normals, {2, 0, 0, 0});
  expect_coefficients(fabric.force, {0.4, -0.2, 0, 0});
  EXPECT_NEAR(fabric.mean_force, 5, 1e-6);
}

TEST(Fabric, ContactsAlongOneDirectionGiveFiniteNumbers) {
  const Fabric axial = fabric_of([](double /*u*/) { return 1.0; }, constant_force);
  expect_coefficients(axial.normals, {5, 9, 13, 17});
  const Fabric level = fabric_of([](double /*u*/) { return 0.0; }, constant_force);
  expect_coefficients(level.normals, {-2.5, 27.0 / 8, -65.0 / 16, 595.0 / 128});
  for (const Fabric& fabric : {axial, level}) {
    expect_coefficients(fabric.force, {});
    EXPECT_NEAR(fabric.mean_force, 3, 1e-9);
  }
}

TEST(Fabric, IsZeroWithoutContacts) {
  Communicator alone;
  const Fabric fabric = FabricSums(3).finish(alone);
  expect_coefficients(fabric.normals, {});
  expect_coefficients(fabric.force, {});
  expect_coefficients(fabric.normals_per_angle, {});
  EXPECT_EQ(fabric.bins[1].force, 0);
}

/// Three spheres of Material 1 on the z axis. Each of the two pairs overlaps by 40 micrometres, as
/// in a row of the reference table. Group 2 holds the lower two spheres.
class Chain : public testing::Test {
 protected:
  static constexpr double kRadius = 220e-6;
  static constexpr double kFlat = 8.802234673128049e-05;
  static constexpr double kForce = 2.828510389045420;

  Chain() {
    materials.set_material(0, soft_material());
    bed.owned = 3;
    bed.configuration.position = {{0, 0, 0}, {0, 0, 400e-6}, {0, 0, 800e-6}};
    bed.configuration.radius.assign(3, kRadius);
    bed.type.assign(3, 0);
    bed.groups = {3, 3, 1};
    bed.key = bed.id = {1, 2, 3};
    bed.neighbours = {2, order.data(), counts.data(), lists.data()};
    bed.memory = memory.data();
    bed.materials = &materials;
    bed.law = &law;
    contacts.collect(bed);
  }

  std::array<int, 3> order{0, 1, 2};
  std::array<int, 3> counts{2, 1, 0};
  std::array<const int*, 3> lists{&order[1], &order[2], nullptr};
  std::array<ContactMemory, 3> memory;
  MaterialTable materials{1};
  ContactLaw law;
  Bed bed;
  ContactSet contacts;
  Communicator alone;
};

TEST_F(Chain, TotalsCountEachPairOnce) {
  const BedStatistics totals = BedStatistics::of(bed, contacts, 1, alone);
  EXPECT_DOUBLE_EQ(totals.coordination, 4.0 / 3);
  EXPECT_NEAR(totals.bonding_surface, 2 * kFlat * kFlat / (3 * kRadius * kRadius), 1e-10);
  EXPECT_EQ(totals.intact_bonds, 2);
  EXPECT_NEAR(totals.mean_force, kForce, 1e-9);
  EXPECT_DOUBLE_EQ(totals.solid_volume, 4 * kPi * std::pow(kRadius, 3));
}

TEST_F(Chain, AGroupHasOnlyThePairsWithinIt) {
  EXPECT_EQ(BedStatistics::of(bed, contacts, 2, alone).loaded_contacts, 1);
  EXPECT_EQ(BedStatistics::of(bed, contacts, 2, alone).coordination, 1);
  EXPECT_EQ(BedStatistics::of(bed, contacts, 4, alone).coordination, 0);
}

TEST_F(Chain, AParticlesStressIsForceTimesLeverOverVolume) {
  const ParticleStatistics middle =
      ParticleStatistics::of(bed, contacts, ContactRange::all(contacts))[1];
  EXPECT_EQ(middle.coordination, 2);
  EXPECT_NEAR(middle.bonded_area / (2 * kPi * kFlat * kFlat), 1, 1e-9);
  EXPECT_NEAR(middle.stress[2] * sphere_volume(kRadius) / (kForce * 400e-6), 1, 1e-9);
  EXPECT_EQ(middle.stress[0], 0);
}

PressReading read(const std::vector<Wall>& walls, const std::vector<WallLoad>& loads) {
  return PressReading::of(Chamber(walls, {}), walls, loads, 6 * kPi);
}

TEST(PressReading, OfADieAndTwoPunches) {
  const PressReading press =
      read({wall_at(2, Die()), wall_at(1, Plane({2, 1})), wall_at(4, Plane({2, -1}))},
           {{{0, 0, -8}, 60}, {{0, 0, -32}, 32}, {{0, 0, 40}, 40}});
  EXPECT_DOUBLE_EQ(press.relative_density.value_or(0), 0.5);
  EXPECT_DOUBLE_EQ(press.upper_pressure.value_or(0), 10 / kPi);
  EXPECT_DOUBLE_EQ(press.lower_pressure.value_or(0), 8 / kPi);
  EXPECT_DOUBLE_EQ(press.die_pressure.value_or(0), 5 / kPi);
  EXPECT_EQ(press.die_drag, -8);
  EXPECT_FALSE(press.platen_force);
}

TEST(PressReading, OfAHardnessTesterHasNoDensity) {
  const PressReading press = read({wall_at(-2, Plane({0, 1})), wall_at(3, Plane({0, -1}))},
                                  {{{-7, 0, 0}, 7}, {{7, 0, 0}, 7}});
  EXPECT_EQ(press.platen_force, 7);
  EXPECT_EQ(press.platen_gap, 5);
  EXPECT_FALSE(press.relative_density);
  EXPECT_FALSE(press.die_pressure);
}

}  // namespace
}  // namespace powderpress
