#include "law/material.h"

#include <algorithm>
#include <cmath>

#include "support/vec3.h"

namespace powderpress {
namespace {

struct PowerLaw {
  double kappa;
  double m;
};

double shear_compliance(const Material& material) {
  const double nu = material.poisson_ratio;
  return (2 - nu) * 2 * (1 + nu) / material.youngs_modulus;
}

// Two bodies under one contact stress add their strains, (stress / kappa)^m each. With equal m the
// sum is a power law again, the one in Gonzalez (2019). Otherwise we take the power law that is
// tangent to the sum at a strain typical of compaction.
PowerLaw in_series(const Material& first, const Material& second) {
  constexpr double kStrain = 0.1;  // a / (6 R) at a = 0.6 R
  constexpr int kBisections = 64;
  const auto strain = [](const Material& body, double stress) {
    return std::pow(stress / body.kappa, body.m);
  };
  double low = 0;
  double high = std::min(first.kappa, second.kappa);
  for (int i = 0; i < kBisections; ++i) {
    const double stress = (low + high) / 2;
    (strain(first, stress) + strain(second, stress) < kStrain ? low : high) = stress;
  }
  const double share = std::min(1.0, strain(first, low) / kStrain);
  const double m = second.m + share * (first.m - second.m);
  return {low / std::pow(kStrain, 1 / m), m};
}

Interface flowing_as(const PowerLaw& flow) {
  Interface interface;
  interface.m = flow.m;
  interface.hardness = kPi * 3 * std::pow(6.0, -1 / flow.m) * flow.kappa;
  interface.c2 = 1.43 * std::exp(-0.97 / flow.m);
  return interface;
}

double growth_of(const Material& material) {
  return material.pores ? material.pores->bond_growth : 0;
}

// The fracture energy of an unlike bond is the mean of the two kinds'. This power keeps it so at
// full density as well as before any pore has closed.
double mixed_growth(const Material& first, const Material& second) {
  const double one = growth_of(first);
  const double other = growth_of(second);
  const double fresh = first.fracture_energy + second.fracture_energy;
  if (one == other || one == 0 || other == 0 || fresh == 0) return std::max(one, other);
  const double most = (1 / first.pores->onset + 1 / second.pores->onset) / 2;
  const double dense = first.fracture_energy * std::pow(most, 2 * one) +
                       second.fracture_energy * std::pow(most, 2 * other);
  return std::log(dense / fresh) / (2 * std::log(most));
}

}  // namespace

void Material::validate() const {
  kPositive.check("E", youngs_modulus);
  kPoissonRange.check("nu", poisson_ratio);
  kPositive.check("kappa", kappa);
  kHardeningRange.check("m", m);
  kNonNegative.check("the fracture energy", fracture_energy);
  kNonNegative.check("mu", friction);
  kNonNegative.check("mu_roll", rolling_friction);
  if (pores) pores->validate();
}

Pores Material::default_pores() const {
  Pores defaults;
  defaults.strength = kappa / 5;
  defaults.bulk = youngs_modulus / (3 * (1 - 2 * std::min(poisson_ratio, 0.49)));
  return defaults;
}

Interface Interface::between(const Material& first, const Material& second) {
  Interface interface = flowing_as(in_series(first, second));
  interface.modulus = 1 / (first.compliance() + second.compliance());
  interface.shear_modulus = 1 / (shear_compliance(first) + shear_compliance(second));
  interface.friction = std::sqrt(first.friction * second.friction);
  interface.rolling_friction = std::sqrt(first.rolling_friction * second.rolling_friction);
  interface.set_fracture_energy((first.fracture_energy + second.fracture_energy) / 2);
  if (first.pores || second.pores)
    interface.cell_range = kCellReach * std::max(first.solid_ratio(), second.solid_ratio());
  interface.most_densification = (1 / first.solid_share() + 1 / second.solid_share()) / 2;
  interface.bond_growth = mixed_growth(first, second);
  return interface;
}

Interface Interface::against_rigid(const Material& material) {
  Interface interface = flowing_as({material.kappa, material.m});
  interface.modulus = 1 / material.compliance();
  interface.shear_modulus = 1 / shear_compliance(material);
  if (material.pores) interface.cell_range = kCellReach * material.solid_ratio();
  interface.most_densification = 1 / material.solid_share();
  interface.bond_growth = growth_of(material);
  return interface;
}

void Interface::set_fracture_energy(double fracture_energy) {
  toughness = std::sqrt(2 * fracture_energy * modulus);
}

}  // namespace powderpress
