#include "styles/coefficients.h"

#include <array>

#include "host/atom_access.h"

namespace powderpress {
namespace {

struct BulkKeyword {
  const char* name;
  double Material::*field;
  Range range;
  bool is_stress;
};

constexpr std::array kBulkKeywords{
    BulkKeyword{"E", &Material::youngs_modulus, kPositive, true},
    BulkKeyword{"nu", &Material::poisson_ratio, kPoissonRange, false},
    BulkKeyword{"kappa", &Material::kappa, kPositive, true},
    BulkKeyword{"m", &Material::m, kHardeningRange, false}};

constexpr std::array kStoredMaterial{&Material::youngs_modulus,  &Material::poisson_ratio,
                                     &Material::kappa,           &Material::m,
                                     &Material::fracture_energy, &Material::friction};
constexpr std::array kStoredCoating{&Coating::toughness, &Coating::fracture_energy,
                                    &Coating::friction};

using BulkValues = std::array<std::optional<double>, kBulkKeywords.size()>;

bool accept_number(Arguments& arguments, const char* keyword, Range range,
                   std::optional<double>& value) {
  if (!arguments.accept(keyword)) return false;
  if (value) arguments.reject(text(keyword, " is given twice"));
  value = arguments.number(keyword, range);
  return true;
}

bool accept_bulk(Arguments& arguments, BulkValues& values) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (accept_number(arguments, kBulkKeywords[k].name, kBulkKeywords[k].range, values[k]))
      return true;
  }
  return false;
}

Material make_material(const Arguments& arguments, const BulkValues& values,
                       const Coating& surface) {
  Material material;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const BulkKeyword& keyword = kBulkKeywords[k];
    if (!values[k]) {
      arguments.reject(text(keyword.name, " is missing; it must be ", keyword.range.describe()));
    }
    material.*keyword.field =
        *values[k] / (keyword.is_stress ? pressure_unit(arguments.lammps()) : 1);
  }
  if (!surface.toughness && !surface.fracture_energy) {
    arguments.reject(text("KIc (or omega) is missing; it must be ", kNonNegative.describe()));
  }
  material.fracture_energy = surface.fracture_energy.value_or(0);
  if (surface.toughness) material.set_toughness(*surface.toughness);
  material.friction = surface.friction.value_or(0);
  return material;
}

}  // namespace

bool SurfaceKeywords::accept(Arguments& arguments) {
  return accept_number(arguments, "KIc", kNonNegative, toughness_) ||
         accept_number(arguments, "omega", kNonNegative, surface_energy_) ||
         accept_number(arguments, "Gp", kNonNegative, dissipation_) ||
         accept_number(arguments, "mu", kNonNegative, friction_);
}

Coating SurfaceKeywords::coating(const Arguments& arguments) const {
  if (toughness_ && surface_energy_) arguments.reject("give KIc or omega, not both");
  if (dissipation_ && !surface_energy_) arguments.reject("Gp needs omega, which is missing");
  Coating coating;
  if (toughness_) coating.toughness = *toughness_ / pressure_unit(arguments.lammps());
  if (surface_energy_) coating.fracture_energy = 2 * *surface_energy_ + dissipation_.value_or(0);
  coating.friction = friction_;
  return coating;
}

Coefficients Coefficients::read(Arguments& arguments) {
  BulkValues bulk;
  SurfaceKeywords surface;
  do {
    if (!accept_bulk(arguments, bulk) && !surface.accept(arguments)) {
      arguments.reject_keyword("E, nu, kappa, m, KIc, omega, Gp or mu");
    }
  } while (!arguments.done());
  const Coating coating = surface.coating(arguments);
  if (bulk == BulkValues{}) return {std::nullopt, coating};
  return {make_material(arguments, bulk, coating), {}};
}

void write_materials(const MaterialTable& materials, RestartWriter& record) {
  record.put(materials.types());
  for (int i = 0; i < materials.types(); ++i) {
    const std::optional<Material>& material = materials.material(i);
    record.put(material ? 1 : 0);
    for (const auto field : kStoredMaterial) record.put(material.value_or(Material{}).*field);
    for (int j = 0; j <= i; ++j) {
      for (const auto field : kStoredCoating) record.put_optional(materials.coating(i, j).*field);
    }
  }
}

MaterialTable read_materials(RestartReader& record) {
  MaterialTable materials(record.get_integer());
  for (int i = 0; i < materials.types(); ++i) {
    const bool is_set = record.get() != 0;
    Material material;
    for (const auto field : kStoredMaterial) material.*field = record.get();
    if (is_set) materials.set_material(i, material);
    for (int j = 0; j <= i; ++j) {
      Coating coating;
      for (const auto field : kStoredCoating) coating.*field = record.get_optional();
      materials.set_coating(i, j, coating);
    }
  }
  return materials;
}

}  // namespace powderpress
