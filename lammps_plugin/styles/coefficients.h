#pragma once

#include <optional>

#include "host/arguments.h"
#include "law/material_table.h"

namespace powderpress {

/// What one pair_coeff command gives: a whole material, or else only a surface.
struct Coefficients {
  std::optional<Material> material;
  Coating coating;

  static Coefficients read(Arguments& arguments);
};

}  // namespace powderpress
