#include "wall_command.h"

#include <map>

#include "atom_access.h"
#include "domain.h"
#include "region_shape.h"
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
  region_shape(0);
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

std::shared_ptr<const Shape> WallCommand::shape(double range) const {
  if (!region_id_.empty()) {
    std::shared_ptr<const Shape> shape = region_shape(range);
    LAMMPS_NS::Region& region = *lmp_->domain->get_region_by_id(region_id_);
    if (lmp_->update->whichflag == 0) region.init();  // outside a run, to find its variables
    region.prematch();
    return shape;
  }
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

std::shared_ptr<const Shape> WallCommand::region_shape(double range) const {
  LAMMPS_NS::Region* region = lmp_->domain->get_region_by_id(region_id_);
  if (region == nullptr) fail(lmp_, text(command_, ": region ", region_id_, " does not exist"));
  if (region->openflag != 0) {
    fail(lmp_, text(command_, ": region ", region_id_,
                    " has an open face, so there is no inside to push particles back to; extend "
                    "the region beyond the powder instead"));
  }
  if (friction_ && (region->rotateflag != 0 || region->varshape != 0)) {
    fail(lmp_, text(command_, ": friction (mu) is not supported on region ", region_id_,
                    ", which rotates or changes shape"));
  }
  return std::make_shared<RegionShape>(*region, range, 1e-8 * lmp_->domain->xprd);
}

Coating WallCommand::coating() const {
  Coating coating;
  if (toughness_) coating.toughness = toughness_->value(lmp_) / pressure_unit(lmp_);
  if (friction_) coating.friction = friction_->value(lmp_);
  return coating;
}

}  // namespace powderpress
