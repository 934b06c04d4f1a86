#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "bed/bed.h"
#include "host/arguments.h"

namespace powderpress {

/// The pressures that one fix box/epb asks for, and their way through a timestep.
class BoxControl {
 public:
  explicit BoxControl(Arguments arguments);

  const std::string& name() const { return name_; }
  bool controls(int axis) const { return pressures_[axis].has_value(); }

  /// Collective. Evaluates the command for this timestep, which starts from the given stresses.
  void aim(const Vec3& present);
  void set_progress(double fraction) { progress_ = fraction; }

  /// Appends what the solver is to stretch, in a chamber that now has this volume.
  void add_periods(double volume, std::vector<DrivenPeriod>& periods) const;

 private:
  void read_keyword(Arguments& arguments);
  void read_pressure(Arguments& arguments, const std::string& keyword, const std::string& axes);

  LAMMPS* lmp_;
  std::string name_;
  std::array<std::optional<Quantity>, 3> pressures_;
  std::string coupled_;  ///< the letters of the axes that stretch alike
  Vec3 start_;
  Vec3 target_;
  double progress_ = 1;
};

}  // namespace powderpress
