#include "styles/headroom.h"

#include <algorithm>
#include <iomanip>
#include <utility>

#include "domain.h"
#include "styles/plausibility.h"
#include "walls/chamber.h"
#include "walls/punch.h"

namespace powderpress {
namespace {

/// A deposit of like spheres has under 0.6. Only fines that fit between the others can pass this.
constexpr double kDensestDeposit = 0.7;

}  // namespace

Headroom::Headroom(LAMMPS* lmp, std::vector<Wall> walls, const PeriodicBox& box,
                   bool stands_on_period)
    : lmp_(lmp), walls_(std::move(walls)), box_(box) {
  Wall top;
  top.shape = std::make_shared<Plane>(Chamber::kUpper);
  top.position = lmp->domain->boxhi[2];
  lids_.push_back({"the top of the box", top, stands_on_period ? 0 : 0.5});
}

// A punch that stands at the floor or below it has yet to be given its place.
void Headroom::add_lid(Lid lid) {
  if (lid.wall.position > Chamber(walls_, {}).end_at(Chamber::kLower))
    lids_.push_back(std::move(lid));
}

void Headroom::check_size(double diameter) const {
  const std::optional<Bounds> footprint = Chamber(walls_, box_.periods, box_.corner).footprint();
  if (!footprint) return;
  const double width = std::min(footprint->sides().x, footprint->sides().y);
  if (diameter <= width) return;
  throw std::invalid_argument(
      text("a particle of diameter ", diameter, " does not fit between sides that are ", width,
           " apart; check that both are given in units ", lmp_->update->unit_style));
}

double Headroom::room_below(Wall lid, double lift) const {
  std::vector<Wall> closed = walls_;
  lid.position += lift;
  closed.push_back(std::move(lid));
  return Chamber(closed, box_.periods, box_.corner).volume().value_or(HUGE_VAL);
}

void Headroom::check_volume(const Blend& blend, double volume, bool is_by_mass) const {
  const double largest = blend.largest_diameter();
  const double densest = largest < 2 * blend.smallest_diameter() ? kDensestDeposit : 1;
  const Lid* lowest = nullptr;
  double room = HUGE_VAL;
  for (const Lid& lid : lids_) {
    const bool may_fit = volume <= densest * room_below(lid.wall, largest * lid.allowed_overlap);
    if (may_fit || room_below(lid.wall, 0) >= room) continue;
    lowest = &lid;
    room = room_below(lid.wall, 0);
  }
  if (lowest == nullptr) return;
  const std::string opening =
      text("the powder cannot fit below ", lowest->name, " at z = ", lowest->wall.position, ": ");
  if (room <= 0) throw std::invalid_argument(opening + "the floor is no lower than that");
  throw std::invalid_argument(
      text(opening, "its particles have a volume of ", volume, ", ", std::setprecision(3),
           volume / room, " times the room there, and a loose bed takes nearly twice that; ",
           likely_cause(blend, volume / room, is_by_mass)));
}

std::string Headroom::likely_cause(const Blend& blend, double excess, bool is_by_mass) const {
  constexpr double kSlipOfUnits = 30;
  for (const Ingredient& powder : blend.ingredients()) {
    const std::optional<std::string> doubt = doubt_about_density(lmp_, powder.density);
    if (is_by_mass && doubt) return *doubt;
  }
  if (excess < kSlipOfUnits) return "give it more height, or take less powder";
  return text("check that ", is_by_mass ? "the mass" : "the diameters",
              " and the walls are given in units ", lmp_->update->unit_style);
}

void Headroom::check(const Sphere& particle) {
  const auto& [centre, radius] = particle;
  for (Lid& lid : lids_) {
    const double face = lid.wall.position + lid.wall.shape->depth_at(centre.x, centre.y);
    if (!(centre.z + radius * (1 - 2 * lid.allowed_overlap) >= face)) continue;
    const std::string complaint =
        text("the loose powder rises past ", lid.name, " at z = ", lid.wall.position,
             "; give it more height, or take less");
    if (!lid.may_move) throw std::invalid_argument(complaint);
    warn(lmp_, "fill/epb: " + complaint + ", or the next run will stop");
    lid.wall.position = HUGE_VAL;  // once is enough
  }
  const LAMMPS_NS::Domain& domain = *lmp_->domain;
  for (int axis = 0; axis < 3; ++axis) {
    if (centre[axis] >= domain.boxlo[axis] && centre[axis] < domain.boxhi[axis]) continue;
    throw std::invalid_argument(text("the powder reaches ", centre[axis], " along ", "xyz"[axis],
                                     ", but the box only spans ", domain.boxlo[axis], " to ",
                                     domain.boxhi[axis]));
  }
}

}  // namespace powderpress
