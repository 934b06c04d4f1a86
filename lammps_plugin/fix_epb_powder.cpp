#include "fix_epb_powder.h"

#include <algorithm>

#include "atom.h"
#include "atom_access.h"
#include "bed/commit.h"
#include "domain.h"
#include "fix_quasistatic.h"
#include "fix_wall_epb.h"
#include "modify.h"
#include "neigh_list.h"
#include "other_fixes.h"
#include "pair_gran_epb.h"
#include "update.h"

namespace powderpress {

using namespace LAMMPS_NS::FixConst;

FixEpbPowder* FixEpbPowder::find(LAMMPS* lmp) {
  const std::vector<FixEpbPowder*> found = fixes_of_class<FixEpbPowder>(lmp);
  return found.empty() ? nullptr : found.front();
}

FixEpbPowder& FixEpbPowder::find_or_make(LAMMPS* lmp) {
  if (find(lmp) == nullptr) lmp->modify->add_fix(text(kId, " all ", kStyle));
  return *find(lmp);
}

FixEpbPowder& FixEpbPowder::require(LAMMPS* lmp, const std::string& user) {
  FixEpbPowder* powder = find(lmp);
  if (powder == nullptr || PairGranEpb::find(lmp) == nullptr) {
    fail(lmp, user + " requires pair_style gran/epb");
  }
  return *powder;
}

FixEpbPowder::FixEpbPowder(LAMMPS* lmp, int narg, char** arg)
    : FixEpbHistory(lmp, narg, arg), communicator_(world), checks_(lmp) {
  bed_.materials = &materials_;
  bed_.law = &law_;
}

int FixEpbPowder::setmask() {
  return INITIAL_INTEGRATE | POST_NEIGHBOR | PRE_FORCE | POST_RUN | MIN_POST_NEIGHBOR |
         MIN_PRE_FORCE;
}

void FixEpbPowder::init() {
  pair_ = PairGranEpb::find(lmp);
  wall_fixes_ = fixes_of_class<FixWallEpb>(lmp);
  quasistatic_ = !fixes_of_class<FixQuasistatic>(lmp).empty();
  spun_at_step_ = -1;
  if (pair_ == nullptr) return;
  if (update->whichflag == kMinimizing) refuse_fixes_that_minimize_skips(lmp);
  materials_ = pair_->materials();
  law_ = pair_->law();
  for (FixWallEpb* wall : wall_fixes_) wall->attach(walls, materials_);
}

void FixEpbPowder::post_neighbor() {
  if (pair_ == nullptr) return;
  identify_atoms();
  check_box(lmp, pair_->largest_cutoff());
  collected_at_.reset();
}

void FixEpbPowder::setup_pre_force(int /*vflag*/) {
  if (pair_ == nullptr) {
    if (!holds_history()) return;
    warn(lmp, "Running without pair_style gran/epb drops its contact history");
    for (ContactMemory& atom_memory : contacts) atom_memory.clear();
    return;
  }
  walls.check_restart_claims(lmp);
  std::vector<bool> is_new;
  for (FixWallEpb* wall : wall_fixes_) is_new.push_back(wall->is_new());
  std::fill(rotation.begin(), rotation.end(), Rotation{});
  aim_walls();
  collect_contacts();
  checks_.check_start(*this, is_new);
  checks_.check_friction(*this);
  checks_.check_images(*this, pair_->largest_cutoff());
  if (!bed_.has_friction() || update->nsteps == 0) return;
  if (update->whichflag == kMinimizing) {
    fail(lmp,
         "minimize cannot turn particles, so it cannot be used with friction (mu > 0); "
         "use fix quasistatic");
  }
  anchor_new_contacts(bed_, contact_set_);
  reserve_exchange();
  collected_at_.reset();
}

void FixEpbPowder::initial_integrate(int /*vflag*/) {
  if (pair_ != nullptr) aim_walls();
}

void FixEpbPowder::pre_force(int /*vflag*/) {
  if (pair_ == nullptr) return;
  pair_->check_growth();
  spin_atoms();
  commit();
}

void FixEpbPowder::post_run() {
  if (pair_ == nullptr || update->whichflag != kMinimizing) return;
  commit();
  update_contacts();
}

void FixEpbPowder::aim_walls() {
  if (wall_fixes_.empty()) return;
  with_variables(lmp, [&] {
    for (FixWallEpb* wall : wall_fixes_) wall->aim();
  });
  checks_.check_chamber(*this);
}

void FixEpbPowder::read_bed() {
  const int all = atom->nlocal + atom->nghost;
  Configuration& where = bed_.configuration;
  where.walls = current_walls();
  where.position.resize(all);
  bed_.type.resize(all);
  for (int i = 0; i < all; ++i) {
    where.position[i] = vec3(atom->x[i]);
    bed_.type[i] = atom->type[i] - 1;
  }
  where.radius.assign(atom->radius, atom->radius + all);
  bed_.groups.assign(atom->mask, atom->mask + all);
  bed_.id.assign(atom->tag, atom->tag + all);
  bed_.key.assign(key.begin(), key.begin() + all);
  bed_.owned = atom->nlocal;
  bed_.memory = contacts.data();
  const LAMMPS_NS::NeighList& list = *pair_->list;
  bed_.neighbours = {list.inum, list.ilist, list.numneigh, list.firstneigh, NEIGHMASK};

  const bool friction = bed_.has_friction();
  where.rotation.assign(rotation.begin(), rotation.begin() + (friction ? all : 0));
  bed_.unwrapping.resize(friction ? atom->nlocal : 0);
  for (std::size_t i = 0; i < bed_.unwrapping.size(); ++i) {
    std::array<double, 3> offset{};
    domain->unmap(offset.data(), atom->image[i]);
    bed_.unwrapping[i] = vec3(offset.data());
  }
}

void FixEpbPowder::collect_contacts() {
  read_bed();
  contact_set_.collect(bed_);
  collected_at_ = bed_.configuration.position;
}

/// Also copies the positions.
bool FixEpbPowder::has_strayed() {
  Configuration& where = bed_.configuration;
  bool strayed = false;
  for (std::size_t i = 0; i < where.position.size(); ++i) {
    where.position[i] = vec3(atom->x[i]);
    const double leash = kLeash * where.radius[i];
    strayed |= squared_norm(where.position[i] - (*collected_at_)[i]) > leash * leash;
  }
  return strayed;
}

void FixEpbPowder::update_contacts() {
  if (collected_at_ && !has_strayed()) return;
  collect_contacts();
}

void FixEpbPowder::spin_atoms() {
  if (spun_at_step_ == update->ntimestep || !bed_.has_friction()) return;
  spun_at_step_ = update->ntimestep;
  for (int i = 0; i < atom->nlocal; ++i) {
    rotation[i] = Rotation::about(update->dt * vec3(atom->omega[i]));
  }
}

void FixEpbPowder::commit() {
  if (bed_.has_friction()) share_rotations();
  collect_contacts();
  checks_.check_step(*this);
  commit_history(bed_, contact_set_);
  collected_at_.reset();
  reserve_exchange();
  std::fill(rotation.begin(), rotation.end(), Rotation{});
  std::fill(shift.begin(), shift.end(), Vec3{});

  std::vector<int> present;
  for (FixWallEpb* wall : wall_fixes_) {
    wall->settle(walls);
    present.push_back(wall->wall().id);
  }
  walls.keep_only(present);
}

std::vector<Wall> FixEpbPowder::current_walls() const {
  std::vector<Wall> current;
  current.reserve(wall_fixes_.size());
  for (const FixWallEpb* wall : wall_fixes_) current.push_back(wall->wall());
  return current;
}

Chamber FixEpbPowder::chamber_of(const std::vector<Wall>& walls) const {
  return {walls,
          {domain->xperiodic * domain->xprd, domain->yperiodic * domain->yprd,
           domain->zperiodic * domain->zprd}};
}

double FixEpbPowder::damping_ratio() const {
  return quasistatic_ || update->whichflag == kMinimizing ? 0 : pair_->damping_ratio();
}

}  // namespace powderpress
