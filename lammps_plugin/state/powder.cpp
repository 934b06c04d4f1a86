#include "state/powder.h"

#include <algorithm>
#include <map>
#include <mutex>

#include "atom.h"
#include "bed/commit.h"
#include "host/atom_access.h"
#include "host/box.h"
#include "host/deck_state.h"
#include "memory.h"
#include "statistics/bed_statistics.h"

namespace powderpress {
namespace {

/// One process may hold several LAMMPS instances, in several threads.
std::shared_ptr<Powder> look_up(LAMMPS* lmp, bool may_make) {
  static std::mutex mutex;
  static std::map<LAMMPS*, std::weak_ptr<Powder>> powders;
  const std::lock_guard lock(mutex);
  std::shared_ptr<Powder> powder = powders[lmp].lock();
  if (!powder && may_make) powders[lmp] = powder = std::make_shared<Powder>(lmp);
  return powder;
}

}  // namespace

std::shared_ptr<Powder> Powder::of(LAMMPS* lmp) { return look_up(lmp, true); }
std::shared_ptr<Powder> Powder::find(LAMMPS* lmp) { return look_up(lmp, false); }

Powder::Powder(LAMMPS* lmp)
    : walls(lmp),
      layout(lmp),
      lmp_(lmp),
      communicator_(lmp->world),
      copy_(lmp),
      checks_(lmp, copy_, walls),
      setup_(lmp, *this, copy_) {}

void Powder::require_pair(const std::string& user) const {
  if (pairs.empty()) fail(lmp_, user + " requires pair_style gran/epb");
}

void Powder::keep_history() {
  if (!pairs.empty() && histories.empty())
    lmp_->modify->add_fix(text(AtomHistory::kId, " all ", AtomHistory::kStyle));
}

bool Powder::release_history() {
  keep_history();
  if (histories.empty()) return true;
  history().check_restored_atoms();
  if (history().holds_flats()) return false;
  // LAMMPS holds on to a restart file's records until a run, even once they have been taken up.
  if (history().restart_reset != 0 && lmp_->modify->nfix_restart_peratom == 1) {
    lmp_->modify->restart_deallocate(0);
    lmp_->memory->destroy(lmp_->atom->extra);
    lmp_->atom->nextra_store = 0;
  }
  lmp_->modify->delete_fix(AtomHistory::kId);
  for (PairModel* pair : pairs.all()) pair->has_run = pair->restart_had_history = false;
  return true;
}

double Powder::damping_ratio() const {
  return is_quasistatic() || lmp_->update->whichflag == kMinimizing ? 0 : model().damping_ratio;
}

void Powder::collect_contacts() {
  copy_.outdate();
  mend_contacts();
}

void Powder::mend_contacts() {
  copy_.mend(history(), walls.current());
  copy_.update_cells(history());
}

void Powder::update_contacts() {
  if (!copy_.follow_atoms(history())) copy_.collect(history(), walls.current());
  copy_.update_cells(history());
}

bool Powder::locate_atoms() {
  const bool follows =
      copy_.follow_atoms(history(), HUGE_VAL) && copy_.follow_walls(walls.current());
  return communicator_.max_of(follows ? 0 : 1) == 0;
}

Chamber Powder::chamber(const std::string& user) const {
  for (const PlacedWall* wall : walls.all()) {
    if (!wall->wall().shape)
      fail(lmp_, text(user, ": ", wall->name(), " has no place before a run"));
  }
  return walls.chamber();
}

double Powder::closed_volume(const std::string& user) const {
  const std::optional<double> volume = chamber(user).volume();
  if (!volume) fail(lmp_, user + " needs walls or periodic boundaries all around the powder");
  return *volume;
}

std::optional<Clamp> Powder::clamp() const {
  return controllers.empty() ? std::nullopt : controllers.first().clamp();
}

std::optional<PeriodLoads> Powder::loads_of_stage() const {
  return controllers.empty() ? std::nullopt : controllers.first().period_loads();
}

bool Powder::has_driven_periods() const {
  const std::optional<PeriodLoads> loads = loads_of_stage();
  return loads ? *loads != PeriodLoads{} : !boxes.empty();
}

void Powder::drive_periods(bool may_move) {
  std::vector<DrivenPeriod> periods;
  if (const std::optional<PeriodLoads> loads = loads_of_stage()) {
    const LAMMPS_NS::Domain& domain = *lmp_->domain;
    for (int axis = 0; axis < 3; ++axis) {
      if (const std::optional<double> load = (*loads)[axis])
        periods.push_back({Vec3::unit(axis), centre_of(domain), domain.prd[axis], *load});
    }
  } else {
    for (const BoxControl* box : boxes.all()) box->add_periods(closed_volume(box->name()), periods);
  }
  if (!may_move) periods.clear();
  copy_.set_periods(std::move(periods));
}

Vec3 Powder::normal_stresses(const std::string& user) {
  return (1 / closed_volume(user)) * normal_virial(bed(), contact_set(), communicator_);
}

void Powder::restart_slip() {
  copy_.restart_slip(history());
  for (PlacedWall* wall : walls.all()) wall->restart_slip();
}

void Powder::spin_atoms() {
  if (spun_at_step_ == lmp_->update->ntimestep || !bed().has_friction()) return;
  spun_at_step_ = lmp_->update->ntimestep;
  for (int i = 0; i < lmp_->atom->nlocal; ++i)
    history().rotation[i] = Rotation::about(lmp_->update->dt * vec3(lmp_->atom->omega[i]));
}

void Powder::take_new_lists() {
  history().identify_atoms();
  check_box(lmp_, model().largest_cutoff);
  // The order of the contacts steers a search, and must not depend on when LAMMPS makes its lists.
  if (!is_quasistatic()) copy_.outdate();
}

void Powder::begin_setup() {
  spun_at_step_ = -1;
  is_commit_due_ = false;
  setup_.begin();
}

void Powder::begin_step() {
  note_change();
  is_commit_due_ = true;
  if (controllers.empty()) press.bookmark.reset();
  press.takeovers.clear();
  press.tension.reset();
  press.finding.reset();
  for (StepController* controller : controllers.all()) controller->plan_step();
  for (BoxControl* box : boxes.all()) {
    if (!loads_of_stage()) with_variables(lmp_, [&] { box->aim(normal_stresses(box->name())); });
  }
  walls.aim(model().materials);
  if (!walls.empty()) checks_.check_chamber();
}

void Powder::commit(const TileVisit& visit) {
  checks_.check_atoms(model());
  if (is_quasistatic()) checks_.check_chamber();  // a driven wall or the box has moved since
  renew_contacts();
  checks_.check_contacts(is_quasistatic());
  copy_.commit(history(), visit);
  history().reserve_exchange();
  history().clear_motion();
  walls.settle(history().walls);
}

void Powder::renew_contacts() {
  // Friction also needs the pairs that are about to touch, to give them a grip.
  constexpr double kSkinWithFriction = 1 - kForgettingGap / 4 / kHalfSkin;
  const bool had_friction = bed().has_friction();
  if (had_friction) history().share_rotations();
  if (!copy_.follow_atoms(history(), had_friction ? kSkinWithFriction : 1) ||
      !copy_.follow_walls(walls.current())) {
    copy_.mend(history(), walls.current());
  }
  copy_.update_cells(history());
}

void Powder::commit_step(const TileVisit& visit) {
  is_commit_due_ = false;
  spin_atoms();
  commit(visit);
}

void Powder::note_load(double mean_force) {
  press.peak.observe(mean_force, bed(), contact_set(), communicator_);
}

std::vector<GhostOrigin> Powder::ghost_origins() const {
  const auto first = history().origin.begin();
  return {first + bed().owned, first + static_cast<long>(bed().key.size())};
}

void Powder::end_run() {
  history().complete();
  // The order of the contacts steers a search. The next run's must be that of one from a restart
  // file.
  if (is_quasistatic()) copy_.outdate();
  for (const PlacedWall* wall : walls.all()) wall->note_bed(history().walls);
  if (lmp_->update->whichflag == kRunning) digest_at_end_ = digest_of_deck(lmp_);
}

bool Powder::is_as_run_left_it() {
  return communicator_.max_of(digest_at_end_ == digest_of_deck(lmp_) ? 0 : 1) == 0;
}

}  // namespace powderpress
