#pragma once

#include <optional>

#include "host/arguments.h"
#include "host/restart_record.h"
#include "law/material_table.h"

namespace powderpress {

/// The keywords that describe a surface: KIc, or omega and Gp; mu and mu_roll.
class SurfaceKeywords {
 public:
  /// Takes the next keyword and its value if it is one of these.
  bool accept(Arguments& arguments);

  /// In the core's units. Fails on keywords that contradict each other.
  Coating coating(const Arguments& arguments) const;

 private:
  std::optional<double> toughness_, surface_energy_, dissipation_, friction_, rolling_friction_;
};

/// What one pair_coeff command gives: a whole material, or else only a surface.
struct Coefficients {
  std::optional<Material> material;
  Coating coating;

  static Coefficients read(Arguments& arguments);
};

void write_materials(const MaterialTable& materials, RestartWriter& record);
MaterialTable read_materials(RestartReader& record);

}  // namespace powderpress
