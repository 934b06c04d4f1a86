#include "state/wall_command.h"

#include <algorithm>
#include <map>
#include <utility>

#include "bed/terms/list.h"
#include "host/atom_access.h"
#include "walls/die.h"
#include "walls/punch.h"
#include "walls/roll.h"
#include "walls/sliding_mesh.h"

namespace powderpress {

WallCommand::WallCommand(Arguments arguments)
    : lmp_(arguments.lammps()), command_(arguments.command()) {
  read_shape(arguments);
  while (!arguments.done()) read_keyword(arguments);
  if (mesh_file_ && side_.axis != Side::kNone) mesh_punch_ = mesh_file_->as_punch(side_.facing);
  if (mesh_file_ && side_.axis == Side::kNone) mesh_wall_ = mesh_file_->as_wall();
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
  if (arguments.accept("mesh")) {
    shape_name_ = "mesh";
    profile_ = Profile::kMesh;
    mesh_file_.emplace(arguments, 2);
    return;
  }
  if (!arguments.accept("region")) {
    arguments.reject_keyword("xlo, xhi, ylo, yhi, zlo, zhi, zcylinder, mesh or region");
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
  if (arguments.accept("KIc")) {
    toughness_ = arguments.quantity("KIc", kNonNegative);
  } else if (side_.axis == Side::kRadial && arguments.accept("top")) {
    top_ = arguments.quantity("top", Range::any());
  } else if (!accept_surface(arguments) && !accept_profile(arguments)) {
    arguments.reject_keyword(listed(ContactTerms::surface_keywords({"KIc"}, keywords_of_shape())));
  }
}

bool WallCommand::accept_surface(Arguments& arguments) {
  bool is_known = false;
  ContactTerms::for_each_keyword([&](auto term, const Keyword& keyword) {
    if (is_known || keyword.in_coating == nullptr || !arguments.accept(keyword.name)) return;
    surface_[keyword.name] = arguments.quantity(keyword.name, keyword.range);
    has_friction_ |= term.kSlides;
    is_known = true;
  });
  return is_known;
}

bool WallCommand::accept_profile(Arguments& arguments) {
  if (profile_ != Profile::kFlat)
    return mesh_file_ && (mesh_file_->accept(arguments) || accept_slide(arguments));
  const bool is_punch = side_.axis == 2;
  if (is_punch && arguments.accept("cap")) {
    profile_ = Profile::kCap;
    radius_ = arguments.quantity("the cap's radius", kPositive);
    cup_depth_ = arguments.quantity("the cap's depth", kPositive);
  } else if (is_punch && arguments.accept("bevel")) {
    profile_ = Profile::kBevel;
    radius_ = arguments.quantity("the bevel's radius", kPositive);
    bevel_width_ = arguments.quantity("the bevel's width", kPositive);
    cup_depth_ = arguments.quantity("the bevel's depth", kPositive);
  } else if (side_.axis < Side::kRadial && arguments.accept("mesh")) {
    profile_ = Profile::kMesh;
    mesh_file_.emplace(arguments, side_.axis);
  } else if ((is_punch || side_.axis == 0) && arguments.accept("roll")) {
    profile_ = Profile::kRoll;
    radius_ = arguments.quantity("the roll's radius", kPositive);
    angle_ = arguments.quantity("the roll's angle", Range::any());
    if (control_ == Control::kPressure)
      arguments.reject("a roll has no area for a pressure; give it a force");
  }
  return profile_ != Profile::kFlat;
}

bool WallCommand::accept_slide(Arguments& arguments) {
  if (side_.axis != Side::kNone || !arguments.accept("slide")) return false;
  slide_ = read_direction(arguments, "the direction of slide");
  setting_ = arguments.quantity("the distance of slide", Range::any());
  return true;
}

/// Those that could come next.
std::vector<std::string> WallCommand::keywords_of_shape() const {
  if (side_.axis == Side::kRadial) return {"top"};
  if (profile_ == Profile::kFlat && side_.axis == 2) return {"cap", "bevel", "mesh", "roll"};
  if (profile_ == Profile::kFlat && side_.axis == 1) return {"mesh"};
  if (profile_ == Profile::kFlat && side_.axis == 0) return {"mesh", "roll"};
  if (!mesh_file_) return {};
  std::vector<std::string> keywords(MeshFile::kKeywords.begin(), MeshFile::kKeywords.end());
  if (side_.axis == Side::kNone) keywords.emplace_back("slide");
  return keywords;
}

double WallCommand::setting() const {
  return setting_.value(lmp_) / (control_ == Control::kPressure ? pressure_unit(lmp_) : 1);
}

void WallCommand::face_atoms(int group) {
  if (slide_) {
    group_to_face_ = group;
  } else {
    mesh_wall_ = mesh_file_->facing_atoms(mesh_wall_, group, {});
  }
}

std::shared_ptr<const Shape> WallCommand::slid_mesh() {
  const double distance = setting();
  if (const std::optional<int> group = std::exchange(group_to_face_, std::nullopt))
    mesh_wall_ = mesh_file_->facing_atoms(mesh_wall_, *group, distance * *slide_);
  return std::make_shared<SlidingMesh>(mesh_wall_, *slide_, distance);
}

std::shared_ptr<const Shape> WallCommand::shape() {
  if (mesh_punch_) return mesh_punch_;
  if (mesh_wall_) return slide_ ? slid_mesh() : mesh_wall_;
  return checked(lmp_, command_, [&]() -> std::shared_ptr<const Shape> {
    if (side_.axis == Side::kRadial)
      return std::make_shared<Die>(top_ ? top_->value(lmp_) : HUGE_VAL);
    if (profile_ == Profile::kFlat) return std::make_shared<Plane>(side_);
    const double radius = radius_.value(lmp_);
    if (is_roll()) return std::make_shared<Roll>(side_, radius);
    const double depth = cup_depth_.value(lmp_);
    if (profile_ == Profile::kCap)
      return std::make_shared<ConcavePunch>(side_.facing, radius, depth);
    return std::make_shared<BevelledPunch>(side_.facing, radius, bevel_width_.value(lmp_), depth);
  });
}

bool WallCommand::has_constant_form() const {
  std::vector<std::optional<Quantity>> all{radius_, bevel_width_, cup_depth_, top_, toughness_};
  if (slide_) all.emplace_back(setting_);
  for (const auto& [name, quantity] : surface_) all.emplace_back(quantity);
  return std::all_of(all.begin(), all.end(),
                     [](const auto& each) { return !each || each->is_constant(); });
}

Coating WallCommand::coating() const {
  Coating coating;
  if (toughness_) coating.toughness = toughness_->value(lmp_) / pressure_unit(lmp_);
  ContactTerms::for_each_keyword([&](auto /*term*/, const Keyword& keyword) {
    if (const auto given = surface_.find(keyword.name); given != surface_.end()) {
      coating.*keyword.in_coating =
          given->second.value(lmp_) / (keyword.unit == Keyword::kStress ? pressure_unit(lmp_) : 1);
    }
  });
  return coating;
}

}  // namespace powderpress
