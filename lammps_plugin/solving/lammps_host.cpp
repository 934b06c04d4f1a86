#include "solving/lammps_host.h"

#include <algorithm>
#include <functional>

#include "atom.h"
#include "bed/commit.h"
#include "comm.h"
#include "domain.h"
#include "host/atom_access.h"
#include "host/box.h"
#include "neighbor.h"
#include "solving/reneighbour.h"
#include "state/wall_loads.h"

namespace powderpress {

// A controller takes short steps by itself, and may want one undone.
LammpsHost::LammpsHost(LAMMPS* lmp, Powder& powder, const OtherFixes& others, double longest_strain)
    : lmp_(lmp),
      atom_(*lmp->atom),
      powder_(powder),
      others_(others),
      longest_strain_(longest_strain) {
  if (!powder.bed().has_friction() || !powder.controllers.empty()) return;
  for (PlacedWall* wall : powder.walls.all()) {
    if (wall->is_driven()) pushers_.push_back({wall, wall->wall().position});
  }
}

void LammpsHost::refresh() {
  update_ghosts_and_lists();
  const Chamber chamber = powder_.walls.chamber();
  const std::vector<PlacedWall*>& walls = powder_.walls.all();
  for (PlacedWall* wall : walls) wall->update_load(chamber);
  drive_walls(chamber);
  if (powder_.bed().has_friction()) powder_.history().share_rotations();
  powder_.mend_contacts();
  drive_periods();
  ghost_origins_ = powder_.ghost_origins();

  measure_loading();  // last, as their variables may ask about the contacts
  const auto count = [&](auto test) {
    return std::count_if(walls.begin(), walls.end(), std::mem_fn(test));
  };
  // One driven wall may change the area of another, and a punch in a bore its own.
  if (count(&PlacedWall::is_under_pressure) > 0 &&
      (count(&PlacedWall::is_driven) > 1 || chamber.bore() != nullptr ||
       chamber.lying_die() != Chamber::kAbsent))
    loading_.follows_positions = true;
  if (powder_.has_driven_periods()) loading_.follows_positions = true;  // and so may a period

  // Which flat a face of a region takes over at a seam depends on where the particle is.
  if (count(&PlacedWall::is_region) > 0) loading_.follows_positions = true;
}

void LammpsHost::grip_new_contacts() {
  anchor_within_step(bed(), contact_set());
  powder_.history().reserve_exchange();
  powder_.collect_contacts();
}

bool LammpsHost::has_gone_far(const Pusher& pusher, const Chamber& chamber) const {
  const Side side = pusher.wall->side();
  const double position = pusher.wall->wall().position;
  const std::optional<double> gap =
      side.axis == Side::kRadial ? position : chamber.length(side.axis);
  return gap && side.facing * (position - pusher.released_at) > longest_strain_ * *gap;
}

void LammpsHost::drive_walls(const Chamber& chamber) {
  for (Pusher& pusher : pushers_) {
    if (pusher.held_load || has_gone_far(pusher, chamber))
      pusher.held_load = pusher.wall->suspend_load();
  }
}

bool LammpsHost::has_held_box() const {
  const auto is_held = [](const Pusher& each) { return each.held_load.has_value(); };
  return has_held_box_ || std::any_of(pushers_.begin(), pushers_.end(), is_held);
}

bool LammpsHost::is_short_of_load() {
  if (has_held_box_) return false;
  measure_walls();
  return std::all_of(pushers_.begin(), pushers_.end(), [](const Pusher& each) {
    return each.wall->load().against(each.wall->side()) < each.held_load.value_or(HUGE_VAL);
  });
}

void LammpsHost::drive_periods() {
  for (int axis = 0; axis < 3; ++axis)
    has_held_box_ |=
        std::abs(stretch_[axis] / stretch_when_released_[axis] - 1) > longest_strain_ &&
        bed().has_friction();
  powder_.drive_periods(!has_held_box_);
}

void LammpsHost::release_box() {
  stretch_when_released_ = stretch_;
  has_held_box_ = false;
  for (Pusher& pusher : pushers_) pusher = {pusher.wall, pusher.wall->wall().position};
}

Vec3 LammpsHost::box_lengths() const { return vec3(lmp_->domain->prd); }

void LammpsHost::measure_walls() {
  update_ghosts_and_lists();
  powder_.renew_contacts();
  load_walls(lmp_, powder_);
}

void LammpsHost::check_bed() {
  if (const std::optional<std::string> fault = powder_.checks().chamber_fault()) give_up(*fault);
}

void LammpsHost::locate() {
  if (others_.exert_forces() || !powder_.locate_atoms()) return refresh();
  drive_periods();
  measure_loading();
}

void LammpsHost::measure_loading() {
  others_.measure(loading_);
  const std::optional<Clamp> clamp = powder_.clamp();
  for (int i = 0; clamp && i < atom_.nlocal; ++i) {
    if (clamp->holds(vec3(atom_.x[i]))) loading_.freedom[i] &= ~(1U << clamp->axis);
  }
}

// Neighbor::decide() would not serve: it counts timesteps, and obeys every and delay.
void LammpsHost::update_ghosts_and_lists() {
  LAMMPS_NS::Neighbor& neighbor = *lmp_->neighbor;
  const LAMMPS_NS::bigint dangerous_builds = neighbor.ndanger;
  const bool is_stale = neighbor.dist_check == 0 || neighbor.check_distance() != 0;
  neighbor.ndanger = dangerous_builds;  // the solver checks before it could miss a contact
  if (!is_stale) return lmp_->comm->forward_comm();
  renew_lists();
}

void LammpsHost::renew_lists() {
  if (const std::optional<std::string> complaint = reneighbour(lmp_, powder_.history()))
    give_up("fix quasistatic: " + *complaint);
}

void LammpsHost::give_up(const std::string& message, Source source) {
  roll_back();
  // For a caller that catches the error, and asks about the bed.
  if (!reneighbour(lmp_, powder_.history())) {
    powder_.history().share_rotations();
    powder_.collect_contacts();
  }
  fail(lmp_, message, source);
}

void LammpsHost::move_to(const Configuration& configuration) {
  AtomHistory& history = powder_.history();
  for (int i = 0; i < atom_.nlocal; ++i) {
    history.shift[i] += configuration.position[i] - vec3(atom_.x[i]);
    store(configuration.position[i], atom_.x[i]);
  }
  if (!configuration.rotation.empty()) {
    std::copy_n(configuration.rotation.begin(), atom_.nlocal, history.rotation.begin());
  }
  for (std::size_t w = 0; w < configuration.walls.size(); ++w) {
    powder_.walls.all()[w]->move_to(configuration.walls[w].position);
  }
  for (const DrivenPeriod& period : configuration.periods) {
    const int first_axis = period.axes.x > 0 ? 0 : (period.axes.y > 0 ? 1 : 2);
    const double strain = period.length / lmp_->domain->prd[first_axis] - 1;
    stretch_box(Vec3{1, 1, 1} + strain * period.axes);
  }
}

// About its centre. That moves the atoms' unwrapped positions, and their shifts follow those.
void LammpsHost::stretch_box(const Vec3& factors) {
  const Vec3 strains = factors - Vec3{1, 1, 1};
  for (int i = 0; i < atom_.nlocal; ++i) {
    powder_.history().shift[i] += scaled(strains, unwrapped_position(lmp_, i) - vec3(atom_.x[i]));
  }
  stretch(*lmp_->domain, factors);
  stretch_ = scaled(stretch_, factors);
}

void LammpsHost::set_progress(double fraction) {
  for (PlacedWall* wall : powder_.walls.all()) wall->set_progress(fraction);
  for (BoxControl* box : powder_.boxes.all()) box->set_progress(fraction);
}

// A region may be thin, and would leave behind any particle that it passed at once.
double LammpsHost::advance_in_radii() {
  const Scales scales = Scales::of(bed(), communicator());
  double advance = 0;
  for (const PlacedWall* wall : powder_.walls.all()) {
    advance = std::max(
        advance, wall->advance() / (wall->is_region() || wall->is_mesh() ? scales.smallest_radius
                                                                         : scales.length_scale()));
  }
  return advance;
}

std::uint64_t LammpsHost::advancing_walls() {
  std::uint64_t bits = 0;
  for (int w = 0; w < powder_.walls.size(); ++w) {
    const PlacedWall& wall = *powder_.walls.all()[w];
    if (!(wall.advance() > 0)) continue;
    if (wall.is_region() || wall.is_mesh()) return 0;
    bits |= std::uint64_t{1} << (w % 64);
  }
  return bits;
}

bool LammpsHost::is_confined() const { return powder_.walls.chamber().volume().has_value(); }

void LammpsHost::commit_part() {
  update_ghosts_and_lists();
  powder_.commit();
  has_committed_ = true;
  stretch_ = {1, 1, 1};
  release_box();
}

// Atoms go back by their displacement, as they may have been wrapped or passed to another rank.
void LammpsHost::roll_back() {
  if (powder_.has_driven_periods()) stretch_box({1 / stretch_.x, 1 / stretch_.y, 1 / stretch_.z});
  AtomHistory& history = powder_.history();
  for (int i = 0; i < atom_.nlocal; ++i) {
    accumulate(-history.shift[i], atom_.x[i]);
    history.shift[i] = {};
    history.contacts()[i].roll_back();
    // Held atoms make their whole turn in the first part of a step. Mobile ones have no spin.
    history.rotation[i] =
        Rotation::about((has_committed_ ? 0 : lmp_->update->dt) * vec3(atom_.omega[i]));
  }
  powder_.outdate_contacts();
  for (PlacedWall* wall : powder_.walls.all()) wall->roll_back();
  release_box();
}

}  // namespace powderpress
