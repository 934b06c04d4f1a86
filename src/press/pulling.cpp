#include "press/pulling.h"

#include <algorithm>
#include <array>

#include "bed/contact.h"

namespace powderpress {
namespace {

// In standard deviations of the tablet's volume. Along its axis the gauge reaches the plane of a
// cap, and leaves each grip a seventh of the tablet. Across it, it ends before a disc gets narrow.
constexpr double kGaugeAlongAxis = 2.4;
constexpr double kGaugeAcrossAxis = 1.5;
constexpr double kLeastGrip = 0.1;  // of the particles, for a tablet of few layers

// Tablets break at strains from 1e-5 to 0.05. So the first steps each add a share of the load that
// the bonds could bear, and the later ones a share of the extension so far.
constexpr double kFirstRise = 0.05;
constexpr double kLaterRise = 0.07;
constexpr double kLongestStrain = 0.01;  // of one step

// A specimen has broken once it has shed this share of its load, unless it has only just been
// loaded: a bond that unloading had all but torn may go in the first steps.
constexpr double kLoadDrop = 0.3;
constexpr int kFewestSteps = 10;
constexpr double kMostStrain = 0.5;

/// Of a sphere, below a plane at this height over its centre, in radii.
double share_below(double height) {
  const double h = std::clamp(height, -1.0, 1.0);
  return 0.5 + h * (3 - h * h) / 4;
}

/// Collective. The mean cross-section of a group's spheres over a slab, as a share of their volume.
double section_share(const Bed& bed, int group, int axis, double from, double to,
                     Communicator& communicator) {
  std::array<double, 2> volumes{};
  for (int i = 0; i < bed.owned; ++i) {
    if ((bed.groups[i] & group) == 0) continue;
    const double radius = bed.configuration.radius[i];
    const double centre = bed.configuration.position[i][axis];
    volumes[0] += sphere_volume(radius) *
                  (share_below((to - centre) / radius) - share_below((from - centre) / radius));
    volumes[1] += sphere_volume(radius);
  }
  communicator.sum_each(volumes);
  return volumes[0] / volumes[1] / (to - from);
}

/// Collective.
double particles_in_lesser_grip(const Gauge& gauge, const Bed& bed, int group,
                                Communicator& communicator) {
  std::array<double, 2> counts{};
  for (int i = 0; i < bed.owned; ++i) {
    const Vec3& centre = bed.configuration.position[i];
    if ((bed.groups[i] & group) != 0 && gauge.grips()->holds(centre))
      counts[centre[gauge.axis] > gauge.middle ? 1 : 0] += 1;
  }
  communicator.sum_each(counts);
  return std::min(counts[0], counts[1]);
}

}  // namespace

Gauge Gauge::between_grips(int axis, const Bed& bed, int group, Communicator& communicator) {
  const TabletShape tablet = TabletShape::of(bed, group, communicator);
  const double deviation = std::sqrt(tablet.variance[axis]);
  Gauge gauge{axis, tablet.centre[axis],
              (axis == 2 ? kGaugeAlongAxis : kGaugeAcrossAxis) * deviation, false};
  while (gauge.length > deviation &&
         particles_in_lesser_grip(gauge, bed, group, communicator) < kLeastGrip * tablet.particles)
    gauge.length *= 0.95;
  return gauge;
}

std::optional<Clamp> Gauge::grips() const {
  return is_period ? std::nullopt : std::optional(Clamp{axis, middle, length / 2, false});
}

double Gauge::move_of(const Vec3& point) const {
  const double place = (point[axis] - middle) / length;
  return is_period ? place : std::clamp(place, -0.5, 0.5);
}

Gauge::Load Gauge::load(const Bed& bed, const ContactSet& contacts,
                        Communicator& communicator) const {
  const std::vector<Vec3>& position = bed.configuration.position;
  std::array<double, 3> sums{};
  for_each_contact(bed, contacts, ContactRange::pairs(contacts), [&](const Contact& contact) {
    if (!contact.is_closed() || !contact.is_primary()) return;
    const double parting = move_of(position[contact.first()]) - move_of(position[contact.second()]);
    sums[0] -= parting * contact.force()[axis];
    const FrozenContact flat = contact.frozen();
    if (flat.bond_force == 0) return;
    const double opening = parting * contact.normal()[axis];
    sums[1] += flat.bond_strength() * opening;
    sums[2] += std::max(flat.peak_force, flat.bond_force) / flat.release * opening * opening;
  });
  communicator.sum_each(sums);
  return {sums[0], sums[1], sums[2]};
}

// Across its axis a tablet is narrowest at the grips, and breaks there. Along it, it is not.
double Gauge::section_per_volume(const Bed& bed, int group, Communicator& communicator) const {
  if (is_period) return 1 / length;
  const auto between = [&](double from, double to) {
    return section_share(bed, group, axis, middle + from * length, middle + to * length,
                         communicator);
  };
  if (axis == 2) return between(-0.5, 0.5);
  return (between(-2.0 / 3, -1.0 / 3) + between(1.0 / 3, 2.0 / 3)) / 2;
}

Pulling::Pulling(const Gauge& gauge, const Gauge::Load& start)
    : gauge_(gauge),
      shortest_stretch_(start.stiffness > 0 ? kFirstRise * start.capacity / start.stiffness : 0) {
  shortest_stretch_ = std::min(shortest_stretch_, kLongestStrain * gauge.length / kFewestSteps);
}

double Pulling::next_stretch() const {
  return std::clamp(kLaterRise * extension_, shortest_stretch_, kLongestStrain * gauge_.length);
}

void Pulling::stretch(double distance) {
  extension_ += distance;
  gauge_.length += distance;
}

void Pulling::observe(const Gauge::Load& load) {
  tension_ = load.tension;
  peak_tension_ = std::max(peak_tension_, tension_);
}

bool Pulling::has_broken() const {
  return extension_ >= kFewestSteps * shortest_stretch_ &&
         tension_ <= (1 - kLoadDrop) * peak_tension_;
}

bool Pulling::is_over() const {
  return has_broken() || shortest_stretch_ == 0 || strain() > kMostStrain;
}

}  // namespace powderpress
