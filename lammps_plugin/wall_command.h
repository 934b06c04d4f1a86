#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "arguments.h"
#include "law/material_table.h"
#include "walls/shape.h"

namespace powderpress {

/// The arguments of fix wall/epb. Evaluating them is collective.
class WallCommand {
 public:
  enum class Control { kPosition, kForce, kPressure };

  explicit WallCommand(Arguments arguments);

  const std::string& shape_name() const { return shape_name_; }
  Side side() const { return side_; }
  Control control() const { return control_; }

  /// The position, force or pressure now, in the core's units.
  double setting() const;

  /// The geometry now. A region is searched within `range` of a particle.
  std::shared_ptr<const Shape> shape(double range) const;

  Coating coating() const;

 private:
  enum class Profile { kFlat, kCap, kBevel };

  void read_shape(Arguments& arguments);
  void read_setting(Arguments& arguments);
  void read_keyword(Arguments& arguments);
  std::shared_ptr<const Shape> region_shape(double range) const;

  LAMMPS* lmp_;
  std::string command_;
  std::string shape_name_;
  Side side_;
  std::string region_id_;
  Control control_ = Control::kPosition;
  Quantity setting_;
  Profile profile_ = Profile::kFlat;
  Quantity punch_radius_, bevel_width_, cup_depth_;
  std::optional<Quantity> top_, toughness_, friction_;
};

}  // namespace powderpress
