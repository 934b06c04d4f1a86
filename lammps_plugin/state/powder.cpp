#include "state/powder.h"

#include <algorithm>
#include <map>
#include <mutex>

#include "atom.h"
#include "bed/carrying.h"
#include "bed/commit.h"
#include "host/atom_access.h"
#include "host/deck_state.h"
#include "law/dynamics.h"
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

/// About the wall's axis of turning.
double torque_on_wall(const Bed& bed, const Contact& contact, const Vec3& on_particle) {
  const auto [index, face] = contact.face();
  const Wall& wall = bed.configuration.walls[index];
  const Spin spin = wall.shape->spin_of(face);
  const Vec3 arm = bed.configuration.position[contact.first()] -
                   wall.shape->origin_of(face, wall.position) - spin.pivot;
  return -dot(spin.axis, cross(arm, on_particle) + contact.torque_on(contact.first()));
}

}  // namespace

std::array<double, 6> SolverReport::values() const {
  const Effort& effort = outcome.effort;
  return {outcome.residual,
          std::ceil(effort.iterations),
          std::ceil(effort.evaluations),
          std::ceil(effort.products),
          outcome.converged ? 1.0 : 0.0,
          static_cast<double>(outcome.parts)};
}

std::shared_ptr<Powder> Powder::of(LAMMPS* lmp) { return look_up(lmp, true); }
std::shared_ptr<Powder> Powder::find(LAMMPS* lmp) { return look_up(lmp, false); }

Powder::Powder(LAMMPS* lmp)
    : walls(lmp), lmp_(lmp), communicator_(lmp->world), copy_(lmp), checks_(lmp, copy_, walls) {}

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
  copy_.collect(history(), walls.current());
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

double Powder::closed_volume(const std::string& user) const {
  for (const PlacedWall* wall : walls.all()) {
    if (!wall->wall().shape)
      fail(lmp_, text(user, ": ", wall->name(), " has no place before a run"));
  }
  const std::optional<double> volume = walls.chamber().volume();
  if (!volume) fail(lmp_, user + " needs walls or periodic boundaries all around the powder");
  return *volume;
}

void Powder::drive_periods(bool may_move) {
  std::vector<DrivenPeriod> periods;
  for (const BoxControl* box : boxes.all()) box->add_periods(closed_volume(box->name()), periods);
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

void Powder::load_wall(PlacedWall& wall,
                       const std::function<void(const Contact&, const Vec3&)>& visit) {
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  const double damping = damping_ratio();
  const auto dashpot_of = [&](const Contact& contact) {
    const int i = contact.first();
    const double approach =
        wall.approach_speed(contact, vec3(atom.x[i])) - dot(vec3(atom.v[i]), contact.normal());
    return damping_force(contact.interface(), contact.contact_radius(),
                         atom.rmass[i] * lmp_->force->mvv2e, damping, approach);
  };
  WallLoad load;
  const ContactRange range = ContactRange::at_wall(contact_set(), walls.index_of(wall));
  for_each_contact(bed(), contact_set(), range, [&](const Contact& contact) {
    if (!contact.is_closed()) return;
    const double dashpot = damping > 0 ? dashpot_of(contact) : 0;
    const Vec3 on_particle = contact.force() + dashpot * contact.normal();
    load.force -= on_particle;
    load.normal_force += contact.normal_force() + dashpot;
    load.energy += contact.energy();
    load.contacts += contact.normal_force() != 0 ? 1 : 0;
    if (wall.has_axle()) load.torque += torque_on_wall(bed(), contact, on_particle);
    if (visit) visit(contact, on_particle);
  });
  wall.set_load(load);
}

void Powder::load_walls() {
  renew_contacts();
  for (PlacedWall* wall : walls.all()) load_wall(*wall, {});
}

void Powder::take_new_lists() {
  history().identify_atoms();
  check_box(lmp_, model().largest_cutoff);
  copy_.outdate();
}

void Powder::begin_setup() {
  spun_at_step_ = -1;
  is_commit_due_ = false;
  walls_placed_ = 0;
  history().clear_motion();
  copy_.adopt(model());
  walls.put_in_order();
  history().walls.keep_up_with_bed(lmp_);
  // Half the cutoff covers the largest radius, that of particles yet to be poured included.
  for (PlacedWall* wall : walls.all())
    wall->resume(history().walls, model().materials, model().largest_cutoff / 2);
  history().walls.check_restart_claims(lmp_);
  copy_.keep_box();
  collect_contacts();
  carry_moved_atoms();
  if (walls.empty()) finish_setup();
}

// Only motion within a run is slip.
void Powder::carry_moved_atoms() {
  const std::optional<std::vector<Rotation>> turns =
      infer_turns(bed(), contact_set(), communicator_);
  if (!turns) return;
  std::copy(turns->begin(), turns->end(), history().rotation.begin());
  history().share_rotations();
  carry_shear(bed(), contact_set(), history().rotation);
  history().clear_motion();
  collect_contacts();
}

// A cell passes on what one wall does to all its other faces. So with pores the walls are placed
// together, and the pair forces must then follow.
void Powder::place_walls(int count) {
  const bool has_cells = bed().materials->has_pores();
  if (has_cells) count = walls.size();
  if (walls_placed_ >= count) return;
  bool has_changed = false;
  while (walls_placed_ < count) has_changed |= place_wall(*walls.all()[walls_placed_++]);
  if (has_cells && has_changed) {
    model().renew_forces();
    for (PlacedWall* wall : walls.all()) load_wall(*wall, {});
  }
  if (walls_placed_ == walls.size()) finish_setup();
}

/// Returns whether the wall may be other than the set-up began with.
bool Powder::place_wall(PlacedWall& wall) {
  with_variables(lmp_, [&] { wall.aim(model().materials, 0); });
  if (!wall.is_constant()) collect_contacts();
  if (communicator_.max_of(anchor_to_wall(bed(), wall.at_rest()) ? 1 : 0) > 0) collect_contacts();
  load_wall(wall, {});
  return !wall.is_constant();
}

void Powder::finish_setup() {
  if (!walls.empty() || is_quasistatic()) checks_.check_chamber();
  checks_.check_start();
  checks_.check_tooling();
  if (is_quasistatic()) checks_.check_friction();
  checks_.check_images(model().largest_cutoff);
  if (!bed().has_friction() || lmp_->update->nsteps == 0) return;
  if (lmp_->update->whichflag == kMinimizing) {
    fail(lmp_,
         "minimize cannot turn particles, so it cannot be used with friction (mu or mu_roll); "
         "use fix quasistatic");
  }
  anchor_new_contacts(bed(), contact_set());
  history().reserve_exchange();
  copy_.outdate();
}

void Powder::begin_step() {
  note_change();
  is_commit_due_ = true;
  for (StepGuide* guide : guides.all()) guide->plan_step();
  for (BoxControl* box : boxes.all())
    with_variables(lmp_, [&] { box->aim(normal_stresses(box->name())); });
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
  constexpr double kLeashWithFriction = 1 - kForgettingGap / 4 / kLeash;
  const bool had_friction = bed().has_friction();
  if (had_friction) history().share_rotations();
  if (!copy_.follow_atoms(history(), had_friction ? kLeashWithFriction : 1) ||
      !copy_.follow_walls(walls.current())) {
    copy_.collect(history(), walls.current());
  }
  copy_.update_cells(history());
}

void Powder::commit_step(const TileVisit& visit) {
  is_commit_due_ = false;
  spin_atoms();
  commit(visit);
}

void Powder::end_run() {
  history().complete();
  for (const PlacedWall* wall : walls.all()) wall->note_bed(history().walls);
  if (lmp_->update->whichflag == kRunning) digest_at_end_ = digest_of_deck(lmp_);
}

bool Powder::is_as_run_left_it() {
  return communicator_.max_of(digest_at_end_ == digest_of_deck(lmp_) ? 0 : 1) == 0;
}

}  // namespace powderpress
