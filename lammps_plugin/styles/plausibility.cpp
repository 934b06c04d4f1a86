#include "styles/plausibility.h"

#include <map>

#include "host/atom_access.h"

namespace powderpress {
namespace {

struct UnitSizes {
  double pascals;
  double metres;
  double kilograms;
};

std::optional<UnitSizes> unit_sizes(LAMMPS* lmp) {
  static const std::map<std::string, UnitSizes> kSizes{{"si", {1, 1, 1}},
                                                       {"cgs", {0.1, 1e-2, 1e-3}},
                                                       {"micro", {1e3, 1e-6, 1e-15}},
                                                       {"nano", {1e6, 1e-9, 1e-21}},
                                                       {"real", {101325, 1e-10, 1.66054e-27}},
                                                       {"metal", {1e5, 1e-10, 1.66054e-27}},
                                                       {"electron", {1, 5.29177e-11, 1.66054e-27}}};
  const auto found = kSizes.find(lmp->update->unit_style);
  return found == kSizes.end() ? std::nullopt : std::optional(found->second);
}

std::string doubt(LAMMPS* lmp, const std::string& name, double si_value, const char* si_unit) {
  return text(name, " amounts to ", si_value, " ", si_unit,
              ", unlike any powder's; check that it is given in units ", lmp->update->unit_style);
}

void warn_of_units(LAMMPS* lmp, const std::string& name, double si_value, const char* si_unit) {
  warn(lmp, "pair_style gran/epb: " + doubt(lmp, name, si_value, si_unit));
}

}  // namespace

void warn_if_implausible(LAMMPS* lmp, const Material& material) {
  if (material.kappa > material.youngs_modulus) {
    warn(lmp, text("pair_style gran/epb: kappa is ", material.kappa / material.youngs_modulus,
                   " times E; the law neglects elasticity on loading and is outside its range of "
                   "validity"));
  }
  const std::optional<UnitSizes> units = unit_sizes(lmp);
  if (!units) return;
  const double pascals = pressure_unit(lmp) * units->pascals;
  const double modulus = material.youngs_modulus * pascals;
  const double kappa = material.kappa * pascals;
  const double toughness =
      std::sqrt(material.fracture_energy / material.compliance() * units->metres) * pascals;
  if (modulus < 1e6 || modulus > 2e12) {
    warn_of_units(lmp, "E", modulus, "Pa");
  } else if (kappa < 1e4) {
    warn_of_units(lmp, "kappa", kappa, "Pa");
  } else if (toughness > 0 && (toughness < 100 || toughness > 1e9)) {
    warn_of_units(lmp, "KIc", toughness, "Pa m^0.5");
  } else if (material.pores && material.pores->strength * pascals < 1e3) {
    warn_of_units(lmp, "pore_strength", material.pores->strength * pascals, "Pa");
  } else if (material.pores && material.pores->bulk * pascals < 1e5) {
    warn_of_units(lmp, "bulk", material.pores->bulk * pascals, "Pa");
  }
}

void warn_if_implausible_radius(LAMMPS* lmp, double radius) {
  const std::optional<UnitSizes> units = unit_sizes(lmp);
  if (!units || radius == 0) return;
  const double metres = radius * units->metres;
  if (metres > 0.02 || metres < 1e-9) warn_of_units(lmp, "the largest radius", metres, "m");
}

std::optional<std::string> doubt_about_density(LAMMPS* lmp, double density) {
  const std::optional<UnitSizes> units = unit_sizes(lmp);
  if (!units) return std::nullopt;
  const double si_density = density * units->kilograms / std::pow(units->metres, 3);
  if (si_density > 25 && si_density < 1e5) return std::nullopt;
  return doubt(lmp, "with any pores, the particles' density", si_density, "kg/m^3");
}

}  // namespace powderpress
