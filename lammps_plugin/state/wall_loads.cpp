#include "state/wall_loads.h"

#include "host/atom_access.h"
#include "law/dynamics.h"

namespace powderpress {
namespace {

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

void load_wall(LAMMPS* lmp, const Powder& powder, PlacedWall& wall,
               const std::function<void(const Contact&, const Vec3&)>& visit) {
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  const double damping = powder.damping_ratio();
  const auto dashpot_of = [&](const Contact& contact) {
    const int i = contact.first();
    const double approach =
        wall.approach_speed(contact, vec3(atom.x[i])) - dot(vec3(atom.v[i]), contact.normal());
    return damping_force(contact.interface(), contact.contact_radius(),
                         atom.rmass[i] * lmp->force->mvv2e, damping, approach);
  };
  WallLoad load;
  WallSurvey* survey = powder.walls.survey_of(wall);
  if (survey != nullptr) survey->forget_loads();
  const ContactRange range =
      ContactRange::at_wall(powder.contact_set(), powder.walls.index_of(wall));
  for_each_contact(powder.bed(), powder.contact_set(), range, [&](const Contact& contact) {
    if (!contact.is_closed()) return;
    const double dashpot = damping > 0 ? dashpot_of(contact) : 0;
    const Vec3 on_particle = contact.force() + dashpot * contact.normal();
    load.force -= on_particle;
    load.normal_force += contact.normal_force() + dashpot;
    load.energy += contact.energy();
    load.contacts += contact.normal_force() != 0 ? 1 : 0;
    if (wall.has_axle()) load.torque += torque_on_wall(powder.bed(), contact, on_particle);
    if (survey != nullptr) {
      const Vec3& centre = powder.bed().configuration.position[contact.first()];
      survey->add_load(centre - contact.distance() * contact.normal(), contact.normal(),
                       contact.normal_force() + dashpot, 1e-3 * contact.touching());
    }
    if (visit) visit(contact, on_particle);
  });
  wall.set_load(load);
}

}  // namespace powderpress
