#include "pressing/pull.h"

#include <algorithm>

#include "atom.h"
#include "host/box.h"
#include "pressing/release.h"

namespace powderpress {

Pull::Pull(Arguments& arguments)
    : StrengthTest(arguments.lammps(), "tension"), axis_(arguments.axis()) {
  while (!arguments.done()) read_common_keyword(arguments, "");
}

std::string Pull::task() const { return text("pull ", axis_); }

void Pull::archive_own(Archive& numbers) {
  numbers(periodic_[0], periodic_[1], periodic_[2], chips_, section_, pulling_);
}

bool Pull::lead_up() {
  const bool is_releasing = powder_->press.bookmark && powder_->press.bookmark->task == "release";
  if (is_releasing) survey();
  if (!is_releasing && !StrengthTest::lead_up()) return false;
  periodic_ = periodic_axes(lmp_, *powder_);
  if (periodic_ == Axes{}) return true;
  withdraw_walls();
  return Release(lmp_, periodic_).run();
}

void Pull::prepare() {
  single_out_tablet();
  claim_.emplace(lmp_, powder_->history(), periodic_, kName);
}

void Pull::prepare_to_go_on() {
  withdraw_walls();
  find_group();
  claim_.emplace(lmp_, powder_->history(), periodic_, kName);
}

void Pull::begin() {
  weigh_chips();
  const LAMMPS_NS::Domain& domain = *lmp_->domain;
  const Bed& bed = powder_->bed();
  Communicator& ranks = powder_->communicator();
  const Gauge gauge = periodic_[axis_]
                          ? Gauge{axis_, centre_of(domain)[axis_], domain.prd[axis_], true}
                          : Gauge::between_grips(axis_, bed, group_, ranks);
  section_ = volume_of(shape()) * gauge.section_per_volume(bed, group_, ranks);
  pulling_.emplace(gauge, gauge.load(bed, powder_->contact_set(), ranks));
}

/// As the die last had it, or else that of a slab or a cylinder with the same moments.
double Pull::volume_of(const TabletShape& tablet) const {
  if (periodic_ == Axes{}) {
    const TabletSize size = powder_->press.size_in_die.value_or(
        TabletSize{4 * std::sqrt(std::sqrt(tablet.variance.x * tablet.variance.y)),
                   tablet.thickness(), tablet.thickness()});
    return kPi / 4 * size.diameter * size.diameter * size.mean_thickness;
  }
  double volume = 1;
  for (int axis = 0; axis < 3; ++axis)
    volume *= periodic_[axis] ? lmp_->domain->prd[axis] : std::sqrt(12 * tablet.variance[axis]);
  return volume;
}

// The first step has no grips, so that the tablet sheds what was left of the walls' loads.
void Pull::plan_step() {
  if (pulling_) stretch_evenly(pulling_->next_stretch());
}

// The grips take their particles along. The others start their search from an even stretch.
void Pull::stretch_evenly(double distance) {
  const Gauge& gauge = pulling_->gauge();
  for (int i = 0; i < lmp_->atom->nlocal; ++i)
    lmp_->atom->x[i][axis_] += distance * gauge.move_of(vec3(lmp_->atom->x[i]));
  if (gauge.is_period)
    stretch(*lmp_->domain, Vec3{1, 1, 1} + distance / gauge.length * Vec3::unit(axis_));
  pulling_->stretch(distance);
}

std::optional<Clamp> Pull::clamp() const {
  return pulling_ ? pulling_->gauge().grips() : std::nullopt;
}

std::optional<PeriodLoads> Pull::period_loads() const {
  PeriodLoads loads;
  for (int axis = 0; axis < 3; ++axis) {
    if (periodic_[axis] && (axis != axis_ || !pulling_)) loads[axis] = 0;
  }
  return loads;
}

double Pull::stress() const { return pulling_->tension() / section_ * pressure_unit(lmp_); }

bool Pull::observe() {
  if (!pulling_) begin();
  pulling_->observe(
      pulling_->gauge().load(powder_->bed(), powder_->contact_set(), powder_->communicator()));
  powder_->press.tension = {pulling_->strain(), stress()};
  return is_heap() || pulling_->is_over();
}

std::vector<Stage::Column> Pull::progress() {
  return {{"Strain", pulling_->strain()}, {"Stress", stress()}};
}

void Pull::report() {
  const double peak = pulling_->peak_tension();
  const bool is_measurable = publish_strength({peak, peak, section_, pulling_->has_broken()});
  if (is_measurable && !pulling_->has_broken())
    warn(lmp_, text(kName, ": the tablet has not broken at a strain of ", pulling_->strain()));
}

}  // namespace powderpress
