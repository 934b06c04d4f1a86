#include "bed/validity.h"

#include <algorithm>
#include <array>

#include "bed/contact.h"

namespace powderpress {
namespace {

/// Of the centre behind a wall. In a crease the overlap is more than this and the radius.
double depth_in_wall(const Bed& bed, const Contact& contact) {
  if (contact.distance() >= 0) return -contact.distance();
  const Wall& wall = bed.configuration.walls[contact.face().wall];
  const Vec3& centre = bed.configuration.position[contact.first()];
  return -wall.shape->touch(contact.face().face, centre, wall.position).distance;
}

/// A fine may be buried in the surface of a coarse particle, whose own flats are as deep. A porous
/// particle may sink into another as far as their solids let it.
bool is_engulfed(const Bed& bed, const ContactSet& contacts, const Contact& contact) {
  if (contact.at_wall()) return depth_in_wall(bed, contact) > contact.smaller_radius();
  const bool is_buried = contact.overlap() > 2 * contact.smaller_radius();
  const double* radius = bed.configuration.radius.data();
  const double surface_layer = std::max(radius[contact.first()], radius[contact.second()]) / 2;
  if (contact.overlap() < surface_layer) return false;
  if (contacts.solid_radius.empty()) return is_buried;
  const std::vector<double>& solid = contacts.solid_radius;
  return contact.distance() < std::abs(solid[contact.first()] - solid[contact.second()]);
}

/// The radius of the coarsest particle that each one overlaps.
std::vector<double> coarsest_neighbours(const Bed& bed, const ContactSet& contacts) {
  const Configuration& where = bed.configuration;
  std::vector<double> coarsest(where.radius.size());
  for (int c = 0; c < contacts.near_pairs(); ++c) {
    const int i = contacts.first[c];
    const int j = contacts.second[c];
    if (norm(where.position[i] - where.position[j]) >= contacts.touching[c]) continue;
    coarsest[i] = std::max(coarsest[i], where.radius[j]);
    coarsest[j] = std::max(coarsest[j], where.radius[i]);
  }
  return coarsest;
}

/// A fine that coarse particles press flat against a wall has its centre just behind that, as half
/// of its cell's sphere still holds its solid. At this depth, the rest holds only 0.7 of it.
/// Without cells, a fine goes as far as the surface of the coarse particle in which it is buried,
/// but nothing excuses any other particle. `coarsest` is filled when it is first needed.
bool is_squeezed_out(const Bed& bed, const ContactSet& contacts, const Contact& contact,
                     std::vector<double>& coarsest) {
  constexpr double kCoarser = 1.5;
  if (!contact.at_wall()) return false;
  const double depth = depth_in_wall(bed, contact);
  if (!contacts.solid_radius.empty()) return depth > contacts.solid_radius[contact.first()] / 3;
  if (depth <= 0) return false;
  if (coarsest.empty()) coarsest = coarsest_neighbours(bed, contacts);
  return coarsest[contact.first()] < kCoarser * contact.smaller_radius();
}

/// The contact need only have been measured. This is rare, and kept out of the loop that calls it.
[[gnu::noinline]] void examine(const Bed& bed, const ContactSet& contacts, const Contact& contact,
                               std::vector<double>& coarsest, Suspects& found) {
  const auto note = [&](std::optional<Suspect>& kind, double value) {
    const int partner = contact.at_wall() ? contact.face().wall : contact.second();
    if (!kind) kind = Suspect{contact.first(), partner, contact.at_wall(), value};
  };
  const double radius = contact.smaller_radius();
  if (!contact.at_wall() && contact.distance() < 1e-9 * radius) note(found.coincident, 0);
  if (is_engulfed(bed, contacts, contact)) note(found.engulfed, contact.overlap());
  if (is_squeezed_out(bed, contacts, contact, coarsest))
    note(found.squeezed_out, contact.overlap());
  // Cells stand for what the flats of a particle do to each other.
  if (contact.interface().cell_range > 0 || contact.plastic_radius() <= radius) return;
  const FrozenContact frozen = contact.frozen();
  const double closure = bed.law->respond(frozen, contact.overlap()).closure;
  const double width = frozen.contact_radius(contact.overlap(), closure);
  if (width > radius) note(found.too_wide, width);
}

}  // namespace

Suspects find_suspects(const Bed& bed, const ContactSet& contacts,
                       const std::vector<bool>& examine_wall) {
  Suspects found;
  std::vector<double> coarsest;
  const auto examine_tile = [&](const ContactTile& tile) {
    for (int k = 0; k < tile.size; ++k) {
      const Contact contact(bed, contacts, tile, k);
      // No contact is as wide as its particle before the overlap is a third of the radius.
      if (contact.overlap() < contact.smaller_radius() / 3) continue;
      if (!tile.at_wall || examine_wall[contact.face().wall])
        examine(bed, contacts, contact, coarsest, found);
    }
  };
  for_each_measured_tile(contacts, bed.configuration, 0, contacts.near_pairs(), examine_tile);
  for_each_measured_tile(contacts, bed.configuration, contacts.pairs(), contacts.size(),
                         examine_tile);
  return found;
}

double share_without_grip(const Bed& bed, const ContactSet& contacts, Communicator& communicator) {
  std::array<double, 2> overlaps{};  // with a grip, and without
  const auto add_tile = [&](const ContactTile& tile) {
    for (int k = 0; k < tile.size; ++k) {
      const Contact contact(bed, contacts, tile, k);
      if (contact.overlap() <= 0 || !contact.interface().is_rough()) continue;
      overlaps[contacts.grips[tile.row + k].is_loose() ? 1 : 0] +=
          (contact.owns_second() ? 1 : 0.5) * contact.overlap();
    }
  };
  for_each_measured_tile(contacts, bed.configuration, 0, contacts.near_pairs(), add_tile);
  communicator.sum_each(overlaps);
  return overlaps[1] > 0 ? overlaps[1] / (overlaps[0] + overlaps[1]) : 0;
}

}  // namespace powderpress
