#include "state/wall_command.h"

#include <algorithm>
#include <map>

#include "host/atom_access.h"
#include "walls/die.h"
#include "walls/punch.h"

namespace powderpress {

WallCommand::WallCommand(Arguments arguments)
    : lmp_(arguments.lammps()), command_(arguments.command()) {
  read_shape(arguments);
  while (!arguments.done()) read_keyword(arguments);
}

void WallCommand::read_shape(Arguments& arguments) {
  static const std::map<std::string, Side> kSides{{"xlo", {0, 1}},
                                                  {"xhi", {0, -1}},
                                                  {"ylo", {1, 1}},
                                                  {"yhi", {1, -1}},
                                                  {"zlo", {2, 1}},
                                                  {"zhi", {2, -1}},
                                                  {"zcylinder", {Side::kRadial, -1}}};
  for (const auto& [name, side] : kSides) {
    if (!arguments.accept(name)) continue;
    shape_name_ = name;
    side_ = side;
    read_setting(arguments);
    return;
  }
  if (!arguments.accept("region")) {
    arguments.reject_keyword("xlo, xhi, ylo, yhi, zlo, zhi, zcylinder or region");
  }
  shape_name_ = "region";
  region_id_ = arguments.word("the region ID");
}

void WallCommand::read_setting(Arguments& arguments) {
  if (arguments.accept("force")) {
    control_ = Control::kForce;
    setting_ = arguments.quantity("force", kNonNegative);
  } else if (arguments.accept("pressure")) {
    control_ = Control::kPressure;
    setting_ = arguments.quantity("pressure", kNonNegative);
  } else if (side_.axis == Side::kRadial) {
    setting_ = arguments.quantity("the radius", kPositive);
  } else {
    setting_ = arguments.quantity("the position", Range::any());
  }
}

void WallCommand::read_keyword(Arguments& arguments) {
  const bool can_shape = side_.axis == 2 && profile_ == Profile::kFlat;
  const bool is_die = side_.axis == Side::kRadial;
  if (arguments.accept("KIc")) {
    toughness_ = arguments.quantity("KIc", kNonNegative);
  } else if (arguments.accept("mu")) {
    friction_ = arguments.quantity("mu", kNonNegative);
  } else if (is_die && arguments.accept("top")) {
    top_ = arguments.quantity("top", Range::any());
  } else if (can_shape && arguments.accept("cap")) {
    profile_ = Profile::kCap;
    punch_radius_ = arguments.quantity("the cap's radius", kPositive);
    cup_depth_ = arguments.quantity("the cap's depth", kPositive);
  } else if (can_shape && arguments.accept("bevel")) {
    profile_ = Profile::kBevel;
    punch_radius_ = arguments.quantity("the bevel's radius", kPositive);
    bevel_width_ = arguments.quantity("the bevel's width", kPositive);
    cup_depth_ = arguments.quantity("the bevel's depth", kPositive);
  } else {
    arguments.reject_keyword(can_shape ? "KIc, mu, cap or bevel"
                                       : (is_die ? "KIc, mu or top" : "KIc or mu"));
  }
}

double WallCommand::setting() const {
  return setting_.value(lmp_) / (control_ == Control::kPressure ? pressure_unit(lmp_) : 1);
}

std::shared_ptr<const Shape> WallCommand::shape() const {
  return checked(lmp_, command_, [&]() -> std::shared_ptr<const Shape> {
    if (side_.axis == Side::kRadial)
      return std::make_shared<Die>(top_ ? top_->value(lmp_) : HUGE_VAL);
    if (profile_ == Profile::kFlat) return std::make_shared<Plane>(side_);
    const double radius = punch_radius_.value(lmp_);
    const double depth = cup_depth_.value(lmp_);
    if (profile_ == Profile::kCap)
      return std::make_shared<ConcavePunch>(side_.facing, radius, depth);
    return std::make_shared<BevelledPunch>(side_.facing, radius, bevel_width_.value(lmp_), depth);
  });
}

bool WallCommand::has_constant_form() const {
  const std::array<std::optional<Quantity>, 6> all{punch_radius_, bevel_width_, cup_depth_,
                                                   top_,          toughness_,   friction_};
  return std::all_of(all.begin(), all.end(),
                     [](const auto& each) { return !each || each->is_constant(); });
}

Coating WallCommand::coating() const {
  Coating coating;
  if (toughness_) coating.toughness = toughness_->value(lmp_) / pressure_unit(lmp_);
  if (friction_) coating.friction = friction_->value(lmp_);
  return coating;
}

}  // namespace powderpress
