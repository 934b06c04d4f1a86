#include "state/box_control.h"

#include "domain.h"
#include "host/atom_access.h"
#include "host/box.h"

namespace powderpress {
namespace {

int axis_of(char letter) { return letter - 'x'; }

}  // namespace

BoxControl::BoxControl(Arguments arguments) : lmp_(arguments.lammps()), name_(arguments.command()) {
  do {
    read_keyword(arguments);
  } while (!arguments.done());
  for (const char letter : coupled_) {
    if (!controls(axis_of(letter)))
      arguments.reject(text("couple ", coupled_, " needs a pressure along ", letter));
  }
  if (!controls(0) && !controls(1) && !controls(2)) arguments.reject("no axis has a pressure");
}

void BoxControl::read_keyword(Arguments& arguments) {
  for (const char* axis : {"x", "y", "z"}) {
    if (arguments.accept(axis)) return read_pressure(arguments, axis, axis);
  }
  if (arguments.accept("aniso")) return read_pressure(arguments, "aniso", "xyz");
  if (arguments.accept("iso")) return read_pressure(arguments, "iso", coupled_ = "xyz");
  if (!arguments.accept("couple")) arguments.reject_keyword("x, y, z, iso, aniso or couple");
  if (arguments.accept("none")) return coupled_.clear();
  for (const char* axes : {"xy", "yz", "xz", "xyz"}) {
    if (!arguments.accept(axes)) continue;
    coupled_ = axes;
    return;
  }
  arguments.reject_keyword("none, xy, yz, xz or xyz");
}

void BoxControl::read_pressure(Arguments& arguments, const std::string& keyword,
                               const std::string& axes) {
  const Quantity pressure = arguments.quantity(keyword, Range::any());
  if (arguments.next_is_number())
    arguments.reject(keyword + " takes one pressure; for a ramp, give a variable with ramp()");
  for (const char letter : axes) {
    if (controls(axis_of(letter))) arguments.reject(text(letter, " is given a pressure twice"));
    pressures_[axis_of(letter)] = pressure;
  }
}

void BoxControl::aim(const Vec3& present) {
  start_ = present;
  target_ = {};
  for (int axis = 0; axis < 3; ++axis) {
    if (controls(axis))
      target_ += pressures_[axis]->value(lmp_) / pressure_unit(lmp_) * Vec3::unit(axis);
  }
  progress_ = 1;
}

void BoxControl::add_periods(double volume, std::vector<DrivenPeriod>& periods) const {
  const LAMMPS_NS::Domain& domain = *lmp_->domain;
  const Vec3 pressure = target_ + (1 - progress_) * (start_ - target_);
  const auto add = [&](const std::string& letters) {
    Vec3 axes;
    for (const char letter : letters) axes += Vec3::unit(axis_of(letter));
    const double length = domain.prd[axis_of(letters[0])];
    periods.push_back({axes, centre_of(domain), length, dot(axes, pressure) * volume / length});
  };
  if (!coupled_.empty()) add(coupled_);
  for (const char letter : {'x', 'y', 'z'}) {
    if (controls(axis_of(letter)) && coupled_.find(letter) == std::string::npos) add({letter});
  }
}

}  // namespace powderpress
