#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "host/arguments.h"
#include "law/material_table.h"
#include "state/mesh_file.h"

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
  std::shared_ptr<const Shape> shape();

  Coating coating() const;

  /// Replaces the position, force or pressure by a constant position or force.
  void set(Control control, double setting) {
    control_ = control;
    setting_ = Quantity(setting);
  }

  bool has_top() const { return top_.has_value(); }
  void set_top(double top) { top_ = Quantity(top); }

  /// The same for two commands that put a wall in the same place, or under the same load, if
  /// their variables have the same formulas.
  std::string placement() const {
    return text(shape_name_, " ", static_cast<int>(control_), " ", setting_.word());
  }
  std::string formulas() const { return setting_.formulas(lmp_); }

  // Whether these can be had without evaluating a variable:
  bool has_constant_setting() const { return setting_.is_constant(); }
  bool has_constant_form() const;  ///< the shape and the coating

  /// Empty unless the wall is a region.
  const std::string& region_id() const { return region_id_; }
  bool has_friction() const { return has_friction_; }

  /// Whether the wall is a mesh of its own, and not the face of a punch.
  bool is_mesh() const { return mesh_wall_ != nullptr; }

  /// For such a wall. See MeshFile::facing_atoms().
  void face_atoms(int group);
  void turn_inside_out() { mesh_wall_ = mesh_file_->inside_out(*mesh_wall_); }

  /// See Shape::lead().
  double lead() const { return mesh_punch_ ? mesh_punch_->lead() : 0; }

  bool is_roll() const { return profile_ == Profile::kRoll; }

  /// Of a roll, now. Zero for any other wall.
  double angle() const { return angle_.value(lmp_); }
  double roll_radius() const { return is_roll() ? radius_.value(lmp_) : 0; }

 private:
  enum class Profile { kFlat, kCap, kBevel, kRoll, kMesh };

  void read_shape(Arguments& arguments);
  void read_setting(Arguments& arguments);
  void read_keyword(Arguments& arguments);
  bool accept_surface(Arguments& arguments);
  bool accept_profile(Arguments& arguments);
  bool accept_slide(Arguments& arguments);
  std::shared_ptr<const Shape> slid_mesh();
  std::vector<std::string> keywords_of_shape() const;

  LAMMPS* lmp_;
  std::string command_;
  std::string shape_name_;
  Side side_;
  std::string region_id_;
  Control control_ = Control::kPosition;
  Quantity setting_;
  Profile profile_ = Profile::kFlat;
  Quantity radius_, bevel_width_, cup_depth_, angle_;
  std::optional<Quantity> top_, toughness_;
  std::map<std::string, Quantity> surface_;  ///< by the terms' keywords
  bool has_friction_ = false;

  std::optional<MeshFile> mesh_file_;
  std::shared_ptr<const MeshPunch> mesh_punch_;
  std::shared_ptr<const MeshWall> mesh_wall_;
  std::optional<Vec3> slide_;         ///< the direction in which the setting moves that wall
  std::optional<int> group_to_face_;  ///< once a variable has told where it is
};

}  // namespace powderpress
