#pragma once

// The force that splits a tablet of some shape between flat platens. docs/strength.md has the
// formulas and their sources.

#include <optional>
#include <string>

#include "support/archive.h"

namespace powderpress {

struct TabletOutline {
  double length = 0;     ///< from platen to platen
  double width = 0;      ///< across that
  double thickness = 0;  ///< from crown to crown
  double band = 0;       ///< between the cups

  /// Faces that are bevelled, and not domed, count as flat at the tablet's mean thickness.
  static TabletOutline of(double length, double width, double thickness, double band,
                          double mean_thickness);

  /// The breaking force over the tensile strength.
  double section() const;

  /// Why that formula may not hold, if the shape is outside its range.
  std::optional<std::string> doubt() const;

  void archive(Archive& numbers) { numbers(length, width, thickness, band); }
};

/// Whether a face of these sides has an area between that of an ellipse and that of a capsule.
bool is_oval_or_oblong(double one_side, double other_side, double area);

}  // namespace powderpress
