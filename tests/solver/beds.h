#pragma once

#include <memory>

#include "bed/contact.h"
#include "fill/deposition.h"
#include "solver/serial_host.h"
#include "walls/die.h"
#include "walls/punch.h"

namespace powderpress::beds {

constexpr double kRadius = 220e-6;
constexpr double kKappa = 150e6;

inline MaterialTable material_one(double friction = 0) {
  Material material{5e9, 0.25, kKappa, 2, 0, friction};
  material.set_toughness(1.26e6);
  MaterialTable table(1);
  table.set_material(0, material);
  return table;
}

/// The similarity solution for m = 2, written out apart from the code under test.
inline double plastic_force(double effective_radius, double kappa, double overlap) {
  const double a = std::sqrt(2 * 1.43 * std::exp(-0.485) * effective_radius * overlap);
  return kPi * 3 / std::sqrt(6.0) * kappa * a * a * std::sqrt(a / effective_radius);
}

inline std::shared_ptr<const Shape> plane(int axis, int facing) {
  return std::make_shared<Plane>(Side{axis, facing});
}

enum DieWall { kDie, kLower, kUpper };

/// Fills a die and sets a punch on the bed. Returns the gap at which the bed is fully dense.
inline double fill_die(SerialHost& host, int count, double die_radius, const Coating& die = {}) {
  host.add_wall(std::make_shared<Die>(), die_radius, die);
  host.add_wall(plane(2, 1), 0);
  Random random(1);
  double top = 0;
  for (const Vec3& centre :
       deposit(std::vector<double>(count, kRadius), host.bed().configuration.walls, {}, random)) {
    host.add_particle(centre, kRadius);
    top = std::max(top, centre.z + kRadius);
  }
  host.add_wall(plane(2, -1), top);
  return count * sphere_volume(kRadius) / (kPi * die_radius * die_radius);
}

inline double wall_position(const SerialHost& host, int wall) {
  return host.bed().configuration.walls[wall].position;
}

/// Moves the upper punch to a gap in equal steps. Stops at a step that fails.
inline StepOutcome press(SerialHost& host, double gap, int steps,
                         const StepSettings& settings = {}) {
  const double start = wall_position(host, kUpper);
  StepOutcome outcome;
  for (int step = 1; step <= steps && (step == 1 || outcome.converged); ++step) {
    host.aim_wall(kUpper, start + (gap - start) * step / steps);
    outcome = host.step(settings);
  }
  return outcome;
}

/// Net forces and torques, summed contact by contact without the solver.
struct Balance {
  std::vector<Vec3> force, torque, on_wall;
  double mean_force = 0;

  explicit Balance(SerialHost& host)
      : force(host.bed().owned), torque(force), on_wall(host.bed().configuration.walls.size()) {
    const ContactSet contacts = host.contacts();
    int loaded = 0;
    for_each_contact(
        host.bed(), contacts, ContactRange::all(contacts), [&](const Contact& contact) {
          force[contact.first()] += contact.force();
          torque[contact.first()] += contact.torque_on(contact.first());
          (contact.at_wall() ? on_wall[contact.face().wall] : force[contact.second()]) -=
              contact.force();
          if (!contact.at_wall()) torque[contact.second()] += contact.torque_on(contact.second());
          mean_force += std::abs(contact.normal_force());
          loaded += contact.normal_force() != 0 ? 1 : 0;
        });
    mean_force /= std::max(loaded, 1);
  }

  double residual() const {
    double largest = 0;
    for (std::size_t i = 0; i < force.size(); ++i)
      largest = std::max({largest, norm(force[i]), norm(torque[i]) / kRadius});
    return largest / std::max(mean_force, 0.01 * kKappa * kRadius * kRadius);
  }
};

}  // namespace powderpress::beds
