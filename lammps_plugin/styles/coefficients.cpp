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

struct PoreKeyword {
  const char* name;
  double Pores::*field;
  Range range;
  bool is_stress;
  int first_format = kFirstFormatWithPores;
};

// In the order in which restart files hold them.
constexpr std::array kPoreKeywords{
    PoreKeyword{"porosity", &Pores::porosity, kPorosityRange, false},
    PoreKeyword{"pore_strength", &Pores::strength, kPositive, true},
    PoreKeyword{"pore_onset", &Pores::onset, kOnsetRange, false},
    PoreKeyword{"bulk", &Pores::bulk, kPositive, true},
    PoreKeyword{"cell_fill", &Pores::fill, kFillRange, false, kFirstFormatWithCellFill}};

using BulkValues = std::array<std::optional<double>, kBulkKeywords.size()>;

bool accept_number(Arguments& arguments, const char* keyword, Range range,
                   std::optional<double>& value) {
  if (!arguments.accept(keyword)) return false;
  if (value) arguments.reject(text(keyword, " is given twice"));
  value = arguments.number(keyword, range);
  return true;
}

template <class Keywords, class Values>
bool accept_any(Arguments& arguments, const Keywords& keywords, Values& values) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (accept_number(arguments, keywords[k].name, keywords[k].range, values[k])) return true;
  }
  return false;
}

class PoreKeywords {
 public:
  bool accept(Arguments& arguments) {
    if (!arguments.accept("pores")) return accept_any(arguments, kPoreKeywords, values_);
    if (wanted_) arguments.reject("pores is given twice");
    wanted_ = arguments.yes_or_no("pores");
    return true;
  }

  bool is_given() const { return wanted_ || values_ != Values{}; }

  std::optional<Pores> of(const Material& material, const Arguments& arguments) const {
    if (!wanted_.value_or(is_given()) && values_ == Values{}) return std::nullopt;
    Pores pores = material.default_pores();
    for (std::size_t k = 0; k < values_.size(); ++k) {
      const PoreKeyword& keyword = kPoreKeywords[k];
      if (!values_[k]) continue;
      if (wanted_ == false) arguments.reject(text(keyword.name, " cannot go with pores no"));
      pores.*keyword.field =
          *values_[k] / (keyword.is_stress ? pressure_unit(arguments.lammps()) : 1);
    }
    return pores;
  }

 private:
  using Values = std::array<std::optional<double>, kPoreKeywords.size()>;

  std::optional<bool> wanted_;
  Values values_;
};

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
  material.rolling_friction = surface.rolling_friction.value_or(0);
  return material;
}

/// What a file's format lacks has its default.
std::optional<Pores> read_pores(RestartReader& record) {
  if (record.format() < kFirstFormatWithPores) return std::nullopt;
  const bool has_pores = record.get() != 0;
  Pores pores;
  for (const PoreKeyword& keyword : kPoreKeywords) {
    if (record.format() >= keyword.first_format) pores.*keyword.field = record.get();
  }
  return has_pores ? std::optional(pores) : std::nullopt;
}

}  // namespace

bool SurfaceKeywords::accept(Arguments& arguments) {
  return accept_number(arguments, "KIc", kNonNegative, toughness_) ||
         accept_number(arguments, "omega", kNonNegative, surface_energy_) ||
         accept_number(arguments, "Gp", kNonNegative, dissipation_) ||
         accept_number(arguments, "mu", kNonNegative, friction_) ||
         accept_number(arguments, "mu_roll", kNonNegative, rolling_friction_);
}

Coating SurfaceKeywords::coating(const Arguments& arguments) const {
  if (toughness_ && surface_energy_) arguments.reject("give KIc or omega, not both");
  if (dissipation_ && !surface_energy_) arguments.reject("Gp needs omega, which is missing");
  Coating coating;
  if (toughness_) coating.toughness = *toughness_ / pressure_unit(arguments.lammps());
  if (surface_energy_) coating.fracture_energy = 2 * *surface_energy_ + dissipation_.value_or(0);
  coating.friction = friction_;
  coating.rolling_friction = rolling_friction_;
  return coating;
}

Coefficients Coefficients::read(Arguments& arguments) {
  BulkValues bulk;
  SurfaceKeywords surface;
  PoreKeywords pores;
  do {
    if (accept_any(arguments, kBulkKeywords, bulk) || surface.accept(arguments) ||
        pores.accept(arguments))
      continue;
    arguments.reject_keyword(
        "E, nu, kappa, m, KIc, omega, Gp, mu, mu_roll, pores, porosity, pore_strength, pore_onset, "
        "bulk or cell_fill");
  } while (!arguments.done());
  const Coating coating = surface.coating(arguments);
  if (bulk == BulkValues{}) {
    if (pores.is_given())
      arguments.reject("pores are part of a material, so give them with E, nu, kappa, m and KIc");
    return {std::nullopt, coating};
  }
  Material material = make_material(arguments, bulk, coating);
  material.pores = pores.of(material, arguments);
  return {material, {}};
}

void write_materials(const MaterialTable& materials, RestartWriter& record) {
  record.put(materials.types());
  for (int i = 0; i < materials.types(); ++i) {
    const std::optional<Material>& material = materials.material(i);
    record.put(material ? 1 : 0);
    for (const auto field : kStoredMaterial) record.put(material.value_or(Material{}).*field);
    const Pores* pores = materials.pores(i);
    record.put(pores != nullptr ? 1 : 0);
    for (const PoreKeyword& keyword : kPoreKeywords)
      record.put(pores != nullptr ? pores->*keyword.field : 0);
    record.put(material.value_or(Material{}).rolling_friction);
    for (int j = 0; j <= i; ++j) {
      for (const auto field : kStoredCoating) record.put_optional(materials.coating(i, j).*field);
      record.put_optional(materials.coating(i, j).rolling_friction);
    }
  }
}

MaterialTable read_materials(RestartReader& record) {
  MaterialTable materials(record.get_integer());
  const bool has_rolling = record.format() >= kFirstFormatWithRolling;
  for (int i = 0; i < materials.types(); ++i) {
    const bool is_set = record.get() != 0;
    Material material;
    for (const auto field : kStoredMaterial) material.*field = record.get();
    material.pores = read_pores(record);
    if (has_rolling) material.rolling_friction = record.get();
    if (is_set) materials.set_material(i, material);
    for (int j = 0; j <= i; ++j) {
      Coating coating;
      for (const auto field : kStoredCoating) coating.*field = record.get_optional();
      if (has_rolling) coating.rolling_friction = record.get_optional();
      materials.set_coating(i, j, coating);
    }
  }
  return materials;
}

}  // namespace powderpress
