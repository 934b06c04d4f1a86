#include "law/pores.h"

#include "law/backing.h"
#include "support/testing.h"

namespace powderpress {
namespace {

Pores random_pores(Random& random) {
  const double strength = log_uniform(random, 1e6, 1e9);
  return {random.uniform(0, 0.5), strength, random.uniform(0.6, 0.95),
          strength * log_uniform(random, 10, 1e4)};
}

// The law in its explicit form: from the voids to the pressure, and then to the volume.
TEST(CellLaw, AClosingCellFollowsTheSquareOfTheLogarithm) {
  Random random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const Pores pores = random_pores(random);
    const double first_voids = 1 / pores.onset - 1;
    const double before = trial % 2 == 0 ? 0 : log_uniform(random, 1e-3, 10);
    const double strain = before + log_uniform(random, 1e-4, 10);
    const double pressure = pores.strength * strain * strain;
    const double volume = 1 + first_voids * std::exp(-strain) - pressure / pores.bulk;

    const CellResponse response =
        CellLaw(pores, before).respond(1 + first_voids * std::exp(-before) - volume);
    EXPECT_NEAR(response.pore_strain(), strain, 1e-9 * strain);
    EXPECT_NEAR(response.pressure, pressure, 1e-9 * pressure);
  }
}

TEST(CellLaw, EnergyPressureAndStiffnessAreDerivativesOfEachOther) {
  Random random(2);
  for (int trial = 0; trial < 500; ++trial) {
    const CellLaw law(random_pores(random), log_uniform(random, 0.1, 4));
    const double squeeze = log_uniform(random, 1e-4, 0.3);
    const double step = 1e-5 * squeeze;
    const CellResponse at = law.respond(squeeze);
    const CellResponse ahead = law.respond(squeeze + step);
    const CellResponse behind = law.respond(squeeze - step);
    EXPECT_NEAR((ahead.energy - behind.energy) / (2 * step), at.pressure, 1e-5 * at.pressure);
    EXPECT_NEAR((ahead.pressure - behind.pressure) / (2 * step), at.stiffness, 1e-5 * at.stiffness);
  }
}

TEST(CellLaw, ANearbyResponseChangesOnlyTheSpeed) {
  Random random(3);
  for (int trial = 0; trial < 2000; ++trial) {
    const CellLaw law(random_pores(random), log_uniform(random, 1e-3, 8));
    const double squeeze = log_uniform(random, 1e-4, 0.3);
    const CellResponse near = law.respond(squeeze * (1 + random.uniform(-1, 1) / (1 + trial)));
    const double pressure = law.respond(squeeze).pressure;
    EXPECT_NEAR(law.respond(squeeze, near).pressure, pressure, 1e-8 * pressure);
  }
}

TEST(CellLaw, ACommittedCellKeepsItsPressureAndSpringsBackByItsBulkModulus) {
  const Pores pores{0, 30e6, 0.8, 10e9};
  const CellLaw fresh(pores, 0);
  const CellResponse peak = fresh.respond(0.2);
  const CellLaw pressed(pores, peak.pore_strain());
  const double squeeze = 0.2 - (fresh.voids() - pressed.voids());
  EXPECT_NEAR(pressed.respond(squeeze).pressure, peak.pressure, 1e-9 * peak.pressure);
  EXPECT_NEAR(pressed.respond(squeeze - 1e-3).pressure, peak.pressure - 1e7, 1);
  EXPECT_EQ(pressed.respond(-1e-9).pressure, 0);
  EXPECT_LT(pressed.respond(squeeze).energy, peak.energy);
}

SharedPores random_sharing(Random& random, double strain) {
  return {random.uniform(0, 1), log_uniform(random, 1, 1000), random.uniform(0, 1) * strain};
}

// From the pressure to the voids of both shares, and then to the volume.
TEST(CellLaw, SharedPoresCloseEachAtTheirOwnStrength) {
  Random random(4);
  for (int trial = 0; trial < 2000; ++trial) {
    const Pores pores = random_pores(random);
    const double strain = trial % 2 == 0 ? 0 : log_uniform(random, 1e-3, 4);
    const SharedPores shared = random_sharing(random, strain);
    const CellLaw law(pores, strain, 1, shared);
    const double further = log_uniform(random, 1e-4, 10) / shared.ease;
    const double pressure = pores.strength * std::pow(strain - shared.lead + further, 2);
    const double left =
        (1 - shared.share) * std::exp(-further) + shared.share * std::exp(-shared.ease * further);
    const double squeeze = law.voids() * (1 - left) + pressure / pores.bulk;
    for (const CellResponse& near : {CellResponse{}, law.respond(random.uniform(0, 1))}) {
      const CellResponse response = law.respond(squeeze, near);
      EXPECT_NEAR(response.pressure, pressure, 1e-7 * pressure);
      EXPECT_NEAR(response.pore_strain(), strain - std::log(left), 1e-8);
    }
  }
}

TEST(CellLaw, SharedPoresKeepAnEnergy) {
  Random random(5);
  for (int trial = 0; trial < 500; ++trial) {
    const double strain = log_uniform(random, 0.1, 4);
    const Pores pores = random_pores(random);
    const CellLaw law(pores, strain, 1, random_sharing(random, strain));
    const double squeeze = log_uniform(random, 1e-3, 0.3);
    const double step = 1e-5 * squeeze;
    const CellResponse at = law.respond(squeeze);
    const CellResponse ahead = law.respond(squeeze + step);
    const CellResponse behind = law.respond(squeeze - step);
    const double round_off = 1e-15 * pores.strength / step;  // the work left is of that order
    EXPECT_NEAR((ahead.energy - behind.energy) / (2 * step), at.pressure,
                1e-5 * at.pressure + round_off);
    EXPECT_NEAR((ahead.pressure - behind.pressure) / (2 * step), at.stiffness, 1e-4 * at.stiffness);
  }
}

// A tenth of the faces close nine times as easily, and three tenths four times.
TEST(FaceSurvey, SeveralSofterMaterialsCloseThePoresAsFastAsTheyWouldApart) {
  constexpr double kLevel = 0.2;
  const std::array eases{1.0, 9.0, 4.0};
  const std::array areas{0.6, 0.1, 0.3};
  FaceSurvey survey;
  double voids = 0;
  double rate = 0;
  for (int k = 0; k < 3; ++k) {
    survey.add(5 * areas[k], eases[k], kLevel);
    voids += areas[k] * std::exp(-eases[k] * kLevel);
    rate += eases[k] * areas[k] * std::exp(-eases[k] * kLevel);
  }
  const SharedPores shared = survey.share_out(-std::log(voids) - kLevel);
  EXPECT_NEAR(voids * (1 - shared.share + shared.share * shared.ease), rate, 1e-12);
}

TEST(FacePlane, IsRadicalBetweenSolidsThatOverlapAndOutOfReachAtTheCutoff) {
  for (const double other : {0.05, 0.4, 1.0, 3.0}) {
    const FacePlane plane(1.0, other);
    const double near = 0.98 * (1 + other);
    EXPECT_NEAR(plane.height(near), (near * near + 1 - other * other) / (2 * near), 1e-14);
    const double far = plane.height(1.3 * (1 + other));
    EXPECT_GT(far, 1.3 - 1e-14);
    EXPECT_TRUE(other > 1 || far < 1.3 + 1e-14);
  }
}

TEST(FacePlane, SlopeCurvatureAndRiseFollowFromTheHeight) {
  constexpr double kStep = 1e-6;
  for (const double other : {0.3, 2.0}) {
    const FacePlane plane(1.0, other);
    for (const double d : {0.9 * (1 + other), 1.2 * (1 + other)}) {
      EXPECT_NEAR(plane.slope(d), (plane.height(d + kStep) - plane.height(d - kStep)) / 2e-6, 1e-8);
      EXPECT_NEAR(plane.curvature(d), (plane.slope(d + kStep) - plane.slope(d - kStep)) / 2e-6,
                  1e-8);
      for (const double growth : {-0.4, 0.01, 0.5})
        EXPECT_NEAR(plane.rise(d, growth), plane.height(d + growth) - plane.height(d), 1e-14);
    }
  }
}

TEST(Backing, NoLoadMakesAFlatGiveBackMoreWorkThanItTook) {
  const ContactLaw law;
  for (const double m : {1.0, 2.0, 10.0}) {
    const Material material = make_material(10e9, 0.3, 100e6, m, 0);
    const Interface interface = Interface::between(material, material);
    for (const double overlap : {0.05, 0.1, 0.5}) {
      const FrozenContact backed =
          Backing{1e12F, 1}.applied_to(freeze(interface, 1, {overlap, true}), interface);
      const double taken = law.respond(freeze(interface, 1, {}), overlap).energy;
      EXPECT_LT(law.respond(backed, overlap).energy, taken);
      EXPECT_EQ(backed.reach(), 0);
    }
  }
}

TEST(Backing, ABondGrowsTougherOnlyUntilItsParticlesAreSolid) {
  const auto toughening = [](double porosity, float densification) {
    Material material = make_material(10e9, 0.3, 100e6, 2, 1e6);
    material.pores = material.default_pores();
    material.pores->porosity = porosity;
    const Interface interface = Interface::between(material, material);
    const FrozenContact flat = freeze(interface, 1e-4, {2e-5, true});
    return Backing{0, densification}.applied_to(flat, interface).bond_force / flat.bond_force;
  };
  EXPECT_DOUBLE_EQ(toughening(0, 1.25F), 1);
  EXPECT_DOUBLE_EQ(toughening(0.2, 1.125F), 1.125);
  EXPECT_DOUBLE_EQ(toughening(0.2, 1.5F), 1.25);
}

Material growing_material(double toughness, double bond_growth) {
  Material material = make_material(10e9, 0.3, 100e6, 2, toughness);
  material.pores = material.default_pores();
  material.pores->bond_growth = bond_growth;
  return material;
}

double bond_force(const Material& first, const Material& second, const Backing& backing) {
  const Interface interface = Interface::between(first, second);
  return backing.applied_to(freeze(interface, 1e-4, {2e-5, true}), interface).bond_force;
}

TEST(Backing, WithABondGrowthABondFollowsTheDensityAndNotTheLoad) {
  const Material material = growing_material(1e6, 3);
  const double fresh = bond_force(material, material, {});
  for (const float load : {0.0F, 1.0F, 1e3F})
    EXPECT_NEAR(bond_force(material, material, {load, 1.25F}) / fresh, 1.953125, 1e-6);
}

TEST(Backing, AnUnlikeBondHasTheMeanFractureEnergyBothFreshAndAtFullDensity) {
  const Material soft = growing_material(1e6, 1);
  const Material brittle = growing_material(0.2e6, 8);
  for (const Backing backing : {Backing{}, Backing{1, 1.25F}}) {
    const double mean =
        std::hypot(bond_force(soft, soft, backing), bond_force(brittle, brittle, backing)) /
        std::sqrt(2);
    EXPECT_NEAR(bond_force(soft, brittle, backing) / mean, 1, 1e-6);
  }
}

TEST(Pores, DefaultsFollowTheMaterial) {
  const Pores pores = soft_material().default_pores();
  EXPECT_DOUBLE_EQ(pores.strength, 30e6);
  EXPECT_DOUBLE_EQ(pores.bulk, 5e9 / 1.5);
  EXPECT_NEAR(make_material(3e9, 0.5, 1e8, 2, 0).default_pores().bulk, 50e9, 1);
  EXPECT_TRUE(is_refused("pore_onset is 0.5", [] { Pores{0, 1, 0.5, 1}.validate(); }));
}

}  // namespace
}  // namespace powderpress
