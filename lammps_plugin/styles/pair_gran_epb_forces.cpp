#include "atom.h"
#include "bed/cells.h"
#include "host/atom_access.h"
#include "law/dynamics.h"
#include "styles/lammps_features.h"
#include "styles/pair_gran_epb.h"

namespace powderpress {

void PairGranEpb::compute(int eflag, int vflag) {
  ev_init(eflag, vflag);
  tallied_ = {eflag, vflag};
  did_tally_flag = 1;
  if (powder_->is_commit_due()) return commit_and_compute();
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
  for_each_pair_tile([&](const ContactTile& tile) {
    apply_forces(tile);
    tally(tile);
  });
  note_forces(1);
  tally_cells();
}

// A commit changes no force, but it does change the energy.
void PairGranEpb::commit_and_compute() {
  applied_in_setup_.clear();
  applied_in_setup_.shrink_to_fit();
  powder_->commit_step([&](const ContactTile& tile) {
    if (!tile.at_wall) apply_forces(tile);
  });
  if (evflag == 0) return;
  if (eflag_either != 0 && model_.materials.has_pores()) powder_->update_contacts();
  for_each_pair_tile([&](const ContactTile& tile) { tally(tile); });
  tally_cells();
}

void PairGranEpb::for_each_pair_tile(const TileVisit& visit) const {
  const ContactSet& contacts = powder_->contact_set();
  for_each_tile(powder_->bed(), powder_->bed().configuration, contacts,
                ContactRange::pairs(contacts), visit);
}

void PairGranEpb::renew_forces() {
  for (std::size_t i = 0; i < applied_in_setup_.size(); ++i) {
    accumulate(-applied_in_setup_[i][0], atom->f[i]);
    accumulate(-applied_in_setup_[i][1], atom->torque[i]);
  }
  for (int k = 0; k < num_tally_compute; ++k) list_tally_compute[k]->init();  // clears its sums
  compute(tallied_[0], tallied_[1]);
}

void PairGranEpb::tally_cells() {
  if (eflag_either == 0 || !model_.materials.has_pores()) return;
  const Bed& bed = powder_->bed();
  for (int i = 0; i < bed.owned; ++i) {
    const double energy = cell_energy(bed, bed.configuration, i);
    if (eflag_global != 0) eng_vdwl += energy;
    if (eflag_atom != 0) eatom[i] += energy;
  }
}

void PairGranEpb::apply_forces(const ContactTile& tile) {
  const ContactTile::Column<double> dashpots = dashpots_of(tile);
  double** f = atom->f;
  double** torque = atom->torque;
  const bool turns = !powder_->bed().configuration.rotation.empty();
  for (int k = 0; k < tile.size; ++k) {
    const Contact contact(powder_->bed(), powder_->contact_set(), tile, k);
    const int i = contact.first();
    const int j = contact.second();
    const Vec3 force = contact.force() + dashpots[k] * contact.normal();
    accumulate(force, f[i]);
    if (contact.owns_second()) accumulate(-force, f[j]);
    if (!turns) continue;
    const std::array torques{contact.torque_on(i), contact.torque_on(j)};
    accumulate(torques[0], torque[i]);
    if (contact.owns_second()) accumulate(torques[1], torque[j]);
  }
}

void PairGranEpb::tally(const ContactTile& tile) {
  const auto contact_at = [&](int k) {
    return Contact(powder_->bed(), powder_->contact_set(), tile, k);
  };
  // Only the total energy is wanted during a minimisation, and adding it up here is much faster.
  if (vflag_either == 0 && eflag_atom == 0 && num_tally_compute == 0) {
    double energy = 0;
    for (int k = 0; k < tile.size; ++k)
      energy += (contact_at(k).owns_second() ? 1 : 0.5) * contact_at(k).energy();
    if (eflag_global != 0) eng_vdwl += energy;
    return;
  }
  const ContactTile::Column<double> dashpots = dashpots_of(tile);
  for (int k = 0; k < tile.size; ++k) {
    const Contact contact = contact_at(k);
    const Vec3 force = contact.force() + dashpots[k] * contact.normal();
    const Vec3 branch = contact.distance() * contact.normal();
    ev_tally_xyz(contact.first(), contact.second(), atom->nlocal, 0, contact.energy(), 0, force.x,
                 force.y, force.z, branch.x, branch.y, branch.z);
    tell_tally_computes(contact, force);
  }
}

// LAMMPS does so only for central forces.
void PairGranEpb::tell_tally_computes(const Contact& contact, const Vec3& force) {
  for (int k = 0; k < num_tally_compute; ++k) {
    LAMMPS_NS::Compute& listener = *list_tally_compute[k];
    const bool is_whole = tallies_any_force(listener);
    const Vec3 along = is_whole ? force : contact.distance() * contact.normal();
    const double multiple = is_whole ? 1 : dot(force, contact.normal()) / contact.distance();
    listener.pair_tally_callback(contact.first(), contact.second(), atom->nlocal, 0,
                                 contact.energy(), 0, multiple, along.x, along.y, along.z);
  }
}

ContactTile::Column<double> PairGranEpb::dashpots_of(const ContactTile& tile) const {
  ContactTile::Column<double> dashpots{};
  const double ratio = powder_->damping_ratio();
  for (int k = 0; k < tile.size && ratio > 0 && !tile.is_remote; ++k) {
    const Contact contact(powder_->bed(), powder_->contact_set(), tile, k);
    const int i = contact.first();
    const int j = contact.second();
    const double mass = atom->rmass[i] * atom->rmass[j] / (atom->rmass[i] + atom->rmass[j]);
    const double approach = dot(vec3(atom->v[j]) - vec3(atom->v[i]), contact.normal());
    dashpots[k] = damping_force(contact.interface(), contact.contact_radius(), mass * force->mvv2e,
                                ratio, approach);
  }
  return dashpots;
}

double PairGranEpb::single(int i, int j, int itype, int jtype, double rsq, double /*factor_coul*/,
                           double /*factor_lj*/, double& fforce) {
  if (i >= atom->nlocal || powder_->histories.empty())
    fail_alone(lmp, "pair_style gran/epb has forces only for pairs of real atoms, after a run");
  AtomHistory& history = powder_->history();
  const std::vector<Cell>& cells = powder_->bed().configuration.cells;
  const bool has_cells = static_cast<std::size_t>(std::max(i, j)) < cells.size();
  const double distance = std::sqrt(rsq);
  const Vec3 branch = vec3(atom->x[i]) - vec3(atom->x[j]);
  const auto end = [&](int k, int type, const Vec3& centre) {
    return LonePair::End{centre, atom->radius[k], type - 1, history.key[k],
                         has_cells ? cells[k] : Cell{}};
  };
  double energy = fforce = 0;
  single_values_ = {0, 0, 0, 0, atom->radius[i] + atom->radius[j] - distance};
  const auto read = [&](const Contact& contact) {
    const Vec3 shear = contact.shear_force();
    single_values_ = {shear.x,
                      shear.y,
                      shear.z,
                      norm(shear),
                      contact.overlap(),
                      contact.contact_radius(),
                      contact.plastic_radius(),
                      contact.bond_radius()};
    fforce = contact.normal_force() / distance;
    energy = contact.energy();
  };
  // The caller may have taken another periodic image for its distance.
  lone_pair_.evaluate(model_.materials, model_.law, history.contacts()[i],
                      end(i, itype, (distance / norm(branch)) * branch), end(j, jtype, {}), read);
  return energy;
}

}  // namespace powderpress
