#include "atom.h"
#include "bed/cells.h"
#include "host/atom_access.h"
#include "law/dynamics.h"
#include "styles/pair_gran_epb.h"

namespace powderpress {

void PairGranEpb::compute(int eflag, int vflag) {
  ev_init(eflag, vflag);
  tallied_ = {eflag, vflag};
  powder_->update_contacts();
  const bool may_be_renewed = update->setupflag != 0 && model_.materials.has_pores();
  applied_in_setup_.assign(may_be_renewed ? atom->nlocal : 0, {});
  const auto note_forces = [&](double sign) {
    for (std::size_t i = 0; i < applied_in_setup_.size(); ++i) {
      applied_in_setup_[i][0] += sign * vec3(atom->f[i]);
      applied_in_setup_[i][1] += sign * vec3(atom->torque[i]);
    }
  };
  note_forces(-1);
  apply_forces();
  note_forces(1);
  if (eflag_either != 0 && model_.materials.has_pores()) tally_cells();
}

void PairGranEpb::renew_forces() {
  for (std::size_t i = 0; i < applied_in_setup_.size(); ++i) {
    accumulate(-applied_in_setup_[i][0], atom->f[i]);
    accumulate(-applied_in_setup_[i][1], atom->torque[i]);
  }
  compute(tallied_[0], tallied_[1]);
}

void PairGranEpb::tally_cells() {
  const Bed& bed = powder_->bed();
  for (int i = 0; i < bed.owned; ++i) {
    const double energy = cell_energy(bed, bed.configuration, i);
    if (eflag_global != 0) eng_vdwl += energy;
    if (eflag_atom != 0) eatom[i] += energy;
  }
}

void PairGranEpb::apply_forces() {
  const ContactSet& contacts = powder_->contact_set();
  const double damping = powder_->damping_ratio();
  double** f = atom->f;
  double** torque = atom->torque;
  // Only the total energy is wanted during a minimisation, and adding it up here is much faster.
  const bool tally_each = vflag_either != 0 || eflag_atom != 0 || num_tally_compute > 0;
  double energy = 0;

  for_each_contact(powder_->bed(), contacts, ContactRange::pairs(contacts),
                   [&](const Contact& contact) {
                     const int i = contact.first();
                     const int j = contact.second();
                     Vec3 force = contact.force();
                     if (damping > 0)
                       force += damping_force_of(contact, damping) * contact.normal();
                     accumulate(force, f[i]);
                     if (contact.owns_second()) accumulate(-force, f[j]);
                     if (contact.has_friction()) {
                       accumulate(contact.torque_on(i), torque[i]);
                       if (contact.owns_second()) accumulate(contact.torque_on(j), torque[j]);
                     }
                     if (tally_each) {
                       const Vec3 branch = contact.distance() * contact.normal();
                       ev_tally_xyz(i, j, atom->nlocal, 0, contact.energy(), 0, force.x, force.y,
                                    force.z, branch.x, branch.y, branch.z);
                     } else {
                       energy += (contact.owns_second() ? 1 : 0.5) * contact.energy();
                     }
                   });
  if (eflag_global != 0) eng_vdwl += energy;
}

double PairGranEpb::damping_force_of(const Contact& contact, double ratio) const {
  const int i = contact.first();
  const int j = contact.second();
  const double mass = atom->rmass[i] * atom->rmass[j] / (atom->rmass[i] + atom->rmass[j]);
  const double approach = dot(vec3(atom->v[j]) - vec3(atom->v[i]), contact.normal());
  return damping_force(contact.interface(), contact.contact_radius(), mass * force->mvv2e, ratio,
                       approach);
}

double PairGranEpb::single(int i, int j, int itype, int jtype, double rsq, double /*factor_coul*/,
                           double /*factor_lj*/, double& fforce) {
  if (i >= atom->nlocal || powder_->histories.empty())
    fail_alone(lmp, "pair_style gran/epb has forces only for pairs of real atoms, after a run");
  const ContactMemory& remembered = powder_->history().contacts[i];
  const int record = remembered.find(powder_->history().key[j]);
  const History history = record < 0 ? History{} : remembered.records[record].history();
  const Interface& interface = model_.materials.between(itype - 1, jtype - 1);
  const double distance = std::sqrt(rsq);
  const double touching = atom->radius[i] + atom->radius[j];
  const double overlap = touching - distance;
  const Configuration& where = powder_->bed().configuration;
  const Backing backing = where.cells.empty() ? Backing{} : remembered.backing(record);
  const FrozenContact frozen = backing.applied_to(
      freeze(interface, effective_radius(atom->radius[i], atom->radius[j]), history));
  const Response response = model_.law.respond(frozen, overlap);
  const double radius = frozen.contact_radius(overlap, response.closure);

  Shear shear;
  if (record >= 0 && !remembered.grips.empty()) {
    FrozenGrip grip(interface, remembered.grips[record]);
    grip.back_with(backing, frozen);
    const Vec3 normal = (1 / distance) * (vec3(atom->x[i]) - vec3(atom->x[j]));
    const Slip slip = pair_slip(grip.grip, normal, {}, distance, {}, 0);
    shear = resist(grip, slip, frozen, response, overlap);
  }
  const History now = advance(frozen, history, overlap);
  const double flat = frozen.flat_radius(now.max_overlap);
  single_values_ = {shear.force.x, shear.force.y, shear.force.z, norm(shear.force),
                    overlap,       radius,        flat,          now.bonded ? flat : 0};
  const bool has_cells = static_cast<std::size_t>(std::max(i, j)) < where.cells.size();
  const double push = has_cells ? push_between(powder_->contact_set(), where, i, j, distance) : 0;
  fforce = (response.force + push) / distance;
  return response.energy + shear.energy();
}

}  // namespace powderpress
