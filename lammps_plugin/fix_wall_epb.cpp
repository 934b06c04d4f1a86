#include "fix_wall_epb.h"

#include <algorithm>
#include <array>
#include <utility>

#include "atom.h"
#include "atom_access.h"
#include "fix_epb_powder.h"
#include "fix_quasistatic.h"
#include "law/dynamics.h"
#include "pair_gran_epb.h"
#include "statistics/bed_statistics.h"

namespace powderpress {

using namespace LAMMPS_NS::FixConst;

FixWallEpb::FixWallEpb(LAMMPS* lmp, int narg, char** arg)
    : Fix(lmp, narg, arg), command_(Arguments(lmp, name(), narg, arg, 3)) {
  scalar_flag = vector_flag = 1;
  size_vector = 6;
  global_freq = 1;
  extscalar = 1;
  extvector = 0;
  energy_global_flag = energy_peratom_flag = thermo_energy = 1;
  virial_global_flag = virial_peratom_flag = thermo_virial = 1;
  dynamic_group_allow = 1;
  wall_.group = groupbit;
}

std::string FixWallEpb::name() const { return text("fix ", id, " wall/epb"); }

/// Claims the history in a restart file early, so that it follows atoms that commands reorder.
void FixWallEpb::post_constructor() {
  if (PairGranEpb::find(lmp) != nullptr) FixEpbPowder::find_or_make(lmp);
}

int FixWallEpb::setmask() { return POST_FORCE | MIN_POST_FORCE; }

void FixWallEpb::init() {
  powder_ = &FixEpbPowder::require(lmp, name());
  if (force->pair->compute_flag == 0)
    fail(lmp, name() + " does not support pair_modify compute no");
  check_types();
  region_range_ = 4 * largest_radius();
  const bool is_solved = !fixes_of_class<FixQuasistatic>(lmp).empty();
  if (is_driven() &&
      (update->whichflag == kMinimizing || (update->whichflag == kRunning && !is_solved))) {
    fail(lmp, name() + ": a wall given a force or a pressure requires a run with fix quasistatic");
  }
}

void FixWallEpb::check_types() const {
  const MaterialTable& materials = PairGranEpb::find(lmp)->materials();
  std::optional<std::string> complaint;
  for (int i = 0; i < atom->nlocal && !complaint; ++i) {
    if ((atom->mask[i] & groupbit) == 0 || materials.material(atom->type[i] - 1)) continue;
    complaint = text(name(), ": atom ", atom->tag[i], " is in its group, but type ", atom->type[i],
                     " has no gran/epb material");
  }
  fail_if_any(lmp, complaint);
}

/// Half the cutoff covers the largest radius, that of particles yet to be poured included.
double FixWallEpb::largest_radius() const { return PairGranEpb::find(lmp)->largest_cutoff() / 2; }

Wall FixWallEpb::outline() const {
  if (is_driven() && !settled_position_) {
    fail(lmp, name() + " has no position yet, as it is given a force or a pressure");
  }
  Wall outline;
  outline.shape = command_.shape(HUGE_VAL);
  outline.position = is_driven() ? *settled_position_ : command_.setting();
  return outline;
}

void FixWallEpb::attach(WallRegistry& registry, const MaterialTable& materials) {
  const WallRegistry::Entry& entry = registry.claim(id, command_.shape_name());
  wall_.id = entry.id;
  settled_position_ = entry.position;
  materials_ = &materials;
}

void FixWallEpb::aim() {
  awaits_setup_ = update->setupflag != 0;
  wall_.shape = command_.shape(region_range_);
  wall_.interfaces = materials_->against_wall(command_.coating());
  target_ = command_.setting();
  if (!settled_position_) settled_position_ = is_driven() ? position_touching_bed() : target_;
  start_ = *settled_position_;
  if (is_driven()) {
    wall_.position = *settled_position_;
    start_ = load().against(command_.side());
    if (is_under_pressure() && !awaits_setup_) {
      start_ /= area_in(powder_->chamber_of(powder_->current_walls()));
    }
  }
  set_progress(1);
  const Vec3 last_origin = std::exchange(origin_, wall_.shape->origin(wall_.position));
  if (!awaits_setup_) velocity_ = (1 / update->dt) * (origin_ - last_origin);
}

void FixWallEpb::set_progress(double fraction) {
  setting_ = target_ + (1 - fraction) * (start_ - target_);
  if (!is_driven()) wall_.position = setting_;
}

void FixWallEpb::update_load(const Chamber& chamber) {
  if (is_driven()) wall_.load = setting_ * (is_under_pressure() ? area_in(chamber) : 1);
}

double FixWallEpb::area_in(const Chamber& chamber) const {
  const std::optional<double> area = chamber.area(command_.side());
  if (!area || *area <= 0) {
    fail(lmp, name() +
                  ": a pressure needs an area, but no other walls or periodic boundaries "
                  "enclose this one; give it a force");
  }
  return *area;
}

double FixWallEpb::advance() const {
  return is_driven() ? 0 : command_.side().facing * (target_ - start_);
}

double FixWallEpb::position_touching_bed() const {
  const Side side = command_.side();
  double outermost = -HUGE_VAL;
  for (int i = 0; i < atom->nlocal; ++i) {
    if ((atom->mask[i] & groupbit) == 0) continue;
    const Vec3 centre = vec3(atom->x[i]);
    const double place = side.axis == Side::kRadial ? Radial(centre).distance : centre[side.axis];
    outermost = std::max(outermost, atom->radius[i] - side.facing * place);
  }
  outermost = powder_->communicator().max_of(outermost);
  if (std::isinf(outermost)) fail(lmp, name() + ": its group has no atoms to press on");
  return -side.facing * outermost;
}

void FixWallEpb::settle(WallRegistry& registry) {
  settled_position_ = registry.claim(id, command_.shape_name()).position = wall_.position;
}

void FixWallEpb::roll_back() { wall_.position = *settled_position_; }

/// Acts once per run, however often it is called.
void FixWallEpb::setup(int vflag) {
  if (std::exchange(awaits_setup_, false)) post_force(vflag);
}

void FixWallEpb::post_force(int vflag) {
  ev_init(update->eflag_atom == update->ntimestep ? LAMMPS_NS::ENERGY_ATOM : 0, vflag);
  const std::vector<FixWallEpb*>& walls = powder_->wall_fixes();
  const auto index = static_cast<int>(std::find(walls.begin(), walls.end(), this) - walls.begin());
  const ContactSet& contacts = powder_->contact_set();
  const double damping = powder_->damping_ratio();
  load_ = {};
  load_is_summed_ = false;
  for_each_contact(powder_->bed(), contacts, ContactRange::at_wall(contacts, index),
                   [&](const Contact& contact) {
                     if (contact.is_closed()) apply(contact, damping);
                   });
}

void FixWallEpb::apply(const Contact& contact, double damping) {
  const int i = contact.first();
  double dashpot = 0;
  if (damping > 0) {
    dashpot =
        damping_force(contact.interface(), contact.contact_radius(), atom->rmass[i] * force->mvv2e,
                      damping, dot(velocity_ - vec3(atom->v[i]), contact.normal()));
  }
  const Vec3 on_particle = contact.force() + dashpot * contact.normal();
  accumulate(on_particle, atom->f[i]);
  accumulate(contact.torque_on(i), atom->torque[i]);
  load_.force -= on_particle;
  load_.normal_force += contact.normal_force() + dashpot;
  load_.energy += contact.energy();
  load_.contacts += contact.normal_force() != 0 ? 1 : 0;
  if (eflag_atom != 0) eatom[i] += contact.energy();
  if (vflag_either == 0) return;
  Voigt share = dyad(contact.lever(i) * contact.normal(), on_particle);
  v_tally(i, share.data());
}

const WallLoad& FixWallEpb::load() {
  if (load_is_summed_) return load_;
  std::array sums{load_.force.x,      load_.force.y, load_.force.z,
                  load_.normal_force, load_.energy,  load_.contacts};
  powder_->communicator().sum_each(sums);
  load_ = {{sums[0], sums[1], sums[2]}, sums[3], sums[4], sums[5]};
  load_is_summed_ = true;
  return load_;
}

double FixWallEpb::compute_vector(int n) {
  const WallLoad& total = load();
  return std::array{total.force.x,      total.force.y,  total.force.z,
                    total.normal_force, wall_.position, total.contacts}[n];
}

}  // namespace powderpress
