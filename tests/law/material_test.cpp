#include "law/material.h"

#include "law/contact_law.h"
#include "law/material_table.h"
#include "support/testing.h"

namespace powderpress {
namespace {

TEST(Material, SurfaceEnergiesGiveThePapersToughnesses) {
  Material soft = soft_material();
  Material hard = hard_material();
  soft.fracture_energy = 2 * 150.0;
  hard.fracture_energy = 2 * 600.0;
  EXPECT_NEAR(Interface::between(soft, soft).toughness, 1.26e6, 0.01e6);
  EXPECT_NEAR(Interface::between(hard, hard).toughness, 6.19e6, 0.01e6);
  EXPECT_NEAR(Interface::between(soft, hard).toughness,
              std::sqrt((150 + 600) * 2 * 5e9 * 30e9 / (0.9375 * 30e9 + 0.9375 * 5e9)), 1e-3);
}

TEST(Material, NamesAnUnphysicalParameter) {
  const auto refuses = [](double Material::*field, double value, const char* words) {
    Material material = soft_material();
    material.*field = value;
    return is_refused(words, [&] { material.validate(); });
  };
  EXPECT_TRUE(refuses(&Material::youngs_modulus, 0, "E is 0"));
  EXPECT_TRUE(refuses(&Material::poisson_ratio, 0.6, "nu is 0.6"));
  EXPECT_TRUE(refuses(&Material::kappa, HUGE_VAL, "kappa is inf"));
  EXPECT_TRUE(refuses(&Material::m, 0.9, "m is 0.9"));
  EXPECT_TRUE(refuses(&Material::fracture_energy, -1, "fracture energy is -1"));
  EXPECT_TRUE(refuses(&Material::friction, -1, "mu is -1"));
}

TEST(Interface, UnlikeSpheresOfOneExponentFollowThePapersEquations) {
  const ContactLaw law;
  for (const double m : {1.0, 1.79, 5.0, 100.0}) {
    const Material first = make_material(5e9, 0.25, 150e6, m, 0);
    const Material second = make_material(30e9, 0.4, 200e6, m, 0);
    const double radius = 1 / (1 / 100e-6 + 1 / 350e-6);
    const double modulus = 1 / (0.9375 / 5e9 + 0.84 / 30e9);
    const double kappa = 150e6 * std::pow(1 + std::pow(0.75, m), -1 / m);
    const double n = kPi * 3 * std::pow(6 * radius, -1 / m) * kappa;
    const double flat = std::sqrt(2 * 1.43 * std::exp(-0.97 / m) * radius * 10e-6);

    const FrozenContact contact =
        freeze(Interface::between(first, second), effective_radius(100e-6, 350e-6), {10e-6, true});
    EXPECT_NEAR(law.respond(contact, 10e-6).force / (n * std::pow(flat, 2 + 1 / m)), 1, 1e-10);
    EXPECT_NEAR(contact.release / (3 * n * std::pow(flat, 1 + 1 / m) / (4 * modulus)), 1, 1e-10);
  }
}

TEST(Interface, AVeryHardPartnerOfAnyExponentActsAsARigidBody) {
  const Interface rigid = Interface::against_rigid(soft_material());
  for (const double m : {1.0, 2.0, 7.0}) {
    const Interface mixed =
        Interface::between(make_material(1e22, 0.3, 1e20, m, 0), soft_material());
    EXPECT_NEAR(mixed.m, 2, 1e-9);
    EXPECT_NEAR(mixed.hardness / rigid.hardness, 1, 1e-9);
    EXPECT_NEAR(mixed.modulus / rigid.modulus, 1, 1e-9);
    EXPECT_NEAR(mixed.shear_modulus / rigid.shear_modulus, 1, 1e-9);
  }
}

TEST(Interface, UnlikeExponentsGiveThePowerLawTangentToTheSummedStrain) {
  const Interface mixed = Interface::between(make_material(5e9, 0.25, 300e6, 1.5, 0),
                                             make_material(5e9, 0.25, 100e6, 4, 0));
  const auto summed = [](double stress) {
    return std::pow(stress / 300e6, 1.5) + std::pow(stress / 100e6, 4);
  };
  const double kappa = mixed.hardness / (3 * kPi * std::pow(6, -1 / mixed.m));
  const double stress = kappa * std::pow(0.1, 1 / mixed.m);
  EXPECT_NEAR(summed(stress), 0.1, 1e-12);
  EXPECT_NEAR(std::log(summed(stress * 1.0001) / summed(stress / 1.0001)) / (2 * std::log(1.0001)),
              mixed.m, 1e-6);
}

TEST(Interface, ShearModulusIsMindlins) {
  const double shear_modulus = 5e9 / (2 * 1.25);
  EXPECT_NEAR(Interface::between(soft_material(), soft_material()).shear_modulus,
              shear_modulus / (2 * (2 - 0.25)), 1e-3);
}

MaterialTable two_materials() {
  MaterialTable table(2);
  table.set_material(0, soft_material());
  table.set_material(1, hard_material());
  return table;
}

TEST(MaterialTable, ACoatingChangesOnePairAndOutlivesNewMaterials) {
  MaterialTable table = two_materials();
  EXPECT_FALSE(table.has_friction());
  table.set_coating(1, 0, {1e5, std::nullopt, 0.2});
  table.set_material(0, soft_material());
  EXPECT_EQ(table.between(0, 1).toughness, 1e5);
  EXPECT_EQ(table.between(1, 0).friction, 0.2);
  EXPECT_NEAR(table.between(0, 0).toughness, 1.26e6, 1e-6);
  EXPECT_NEAR(table.between(1, 1).toughness, 6.19e6, 1e-6);
  EXPECT_TRUE(table.has_friction());
}

TEST(MaterialTable, ANewerFractureEnergyReplacesAToughnessAndKeepsTheFriction) {
  Coating coating{1e5, std::nullopt, 0.2};
  coating.update({std::nullopt, 300, std::nullopt});
  const Interface coated = coating.applied_to(two_materials().between(0, 0));
  EXPECT_NEAR(coated.toughness, std::sqrt(300 * 5e9 / 0.9375), 1e-6);
  EXPECT_EQ(coated.friction, 0.2);
}

TEST(MaterialTable, FrictionMixesGeometricallyButWallsTakeOnlyTheirOwnCoating) {
  MaterialTable table(2);
  Material material = soft_material();
  material.friction = 0.1;
  table.set_material(0, material);
  material.friction = 0.4;
  table.set_material(1, material);
  EXPECT_DOUBLE_EQ(table.between(0, 1).friction, 0.2);
  EXPECT_EQ(table.against_wall({})[1].friction, 0);
  EXPECT_EQ(table.against_wall({})[1].toughness, 0);
  EXPECT_EQ(table.against_wall({2e5, std::nullopt, std::nullopt})[1].toughness, 2e5);
}

}  // namespace
}  // namespace powderpress
