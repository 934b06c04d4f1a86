#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "host/arguments.h"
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

  /// The geometry now, of a wall that is not a region.
  std::shared_ptr<const Shape> shape() const;

  Coating coating() const;

  /// Replaces the position, force or pressure by a constant position or force.
  void set(Control control, double setting) {
    control_ = control;
    setting_ = Quantity(setting);
  }

  void set_top(double top) { top_ = Quantity(top); }

  // Whether these can be had without evaluating a variable:
  bool has_constant_setting() const { return setting_.is_constant(); }
  bool has_constant_form() const;  ///< the shape and the coating

  /// Empty unless the wall is a region.
  const std::string& region_id() const { return region_id_; }
  bool has_friction() const { return friction_.has_value(); }

 private:
  enum class Profile { kFlat, kCap, kBevel };

  void read_shape(Arguments& arguments);
  void read_setting(Arguments& arguments);
  void read_keyword(Arguments& arguments);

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
