#include "bed/former_bed.h"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

namespace powderpress {
namespace {

constexpr double kPressedFlat = 0.15;  ///< the radius of a flat that counts, over the particle's
constexpr double kOtherForce = 0.005;  ///< of the largest that the flat has borne
constexpr double kOtherSize = 0.02;    ///< less is taken for a step of growth, which is a load step
constexpr double kManyFlats = 0.01;    ///< of those between particles, or of those at walls

enum Cause { kElasticity, kPlasticity, kBond, kWallBond, kXi, kPores, kDiameter, kType, kCauses };

constexpr std::array<const char*, kCauses> kNames{"E or nu",
                                                  "kappa or m",
                                                  "KIc",
                                                  "the KIc of a wall",
                                                  "xi",
                                                  "the keywords of the pores",
                                                  "the diameter of particles",
                                                  "the type of particles"};

unsigned bit(Cause cause, bool is_set) { return is_set ? 1U << cause : 0; }

bool differ(double a, double b) { return std::abs(a - b) > 1e-9 * std::abs(a); }

unsigned differences(const Interface& a, const Interface& b, Cause bond) {
  return bit(kElasticity, differ(a.modulus, b.modulus)) |
         bit(kPlasticity, differ(a.hardness, b.hardness) || differ(a.m, b.m)) |
         bit(bond, differ(a.toughness, b.toughness)) |
         bit(kPores, differ(a.bond_growth, b.bond_growth));
}

/// Pores that are lost, or given another porosity, have a warning of their own.
bool differ(const Pores* a, const Pores* b) {
  if (b == nullptr || (a != nullptr ? a->porosity : 0) != b->porosity) return false;
  return a == nullptr || std::tie(a->strength, a->onset, a->bulk, a->fill, a->nesting) !=
                             std::tie(b->strength, b->onset, b->bulk, b->fill, b->nesting);
}

double checksum_of(const Bed& bed) {
  double sum = 0;
  for (int i = 0; i < bed.owned; ++i)
    sum += bed.configuration.radius[i] * (bed.type[i] + 1) * static_cast<int>(1 + bed.key[i] % 97);
  return sum;
}

}  // namespace

FormerBed::FormerBed(MaterialTable materials, ContactLaw law)
    : materials_(std::move(materials)), law_(std::move(law)) {}

FormerBed::FormerBed(const Bed& bed)
    : materials_(*bed.materials), law_(*bed.law), checksum_(checksum_of(bed)) {
  for (const Wall& wall : bed.configuration.walls) walls_[wall.id] = wall.interfaces;
  particles_.reserve(bed.key.size());
  for (std::size_t i = 0; i < bed.key.size(); ++i)
    particles_.push_back({bed.key[i], bed.type[i], bed.configuration.radius[i]});
}

bool FormerBed::has_same_coefficients(const Bed& bed) const {
  unsigned changes = bit(kXi, law_.xi() != bed.law->xi());
  for (int i = 0; i < materials_.types(); ++i) {
    changes |= bit(kPores, differ(materials_.pores(i), bed.materials->pores(i)));
    for (int j = 0; j <= i; ++j)
      changes |= differences(materials_.between(i, j), bed.materials->between(i, j), kBond);
    for (const Wall& wall : bed.configuration.walls) {
      if (const auto known = walls_.find(wall.id); known != walls_.end())
        changes |= differences(known->second[i], wall.interfaces[i], kWallBond);
    }
  }
  return changes == 0;
}

/// One that has come from another rank is taken to be as it was.
FormerBed::Particle FormerBed::former(const Bed& bed, int i) const {
  const auto found =
      std::partition_point(particles_.begin(), particles_.end(),
                           [&](const Particle& each) { return each.key < bed.key[i]; });
  if (found != particles_.end() && found->key == bed.key[i]) return *found;
  return {bed.key[i], bed.type[i], bed.configuration.radius[i]};
}

/// By memory, as a particle that has shrunk may no longer be near its partners.
double FormerBed::flats_of_resized(const Bed& bed) const {
  double flats = 0;
  for (int i = 0; i < bed.owned; ++i) {
    const double radius = former(bed, i).radius;
    if (std::abs(bed.configuration.radius[i] / radius - 1) <= kOtherSize) continue;
    for (const FlatMemory::Record& record : bed.memory[i].records) {
      if (record.history().max_overlap > kPressedFlat * kPressedFlat * radius)
        flats += record.partner() > 0 ? 0.5 : 1;
    }
  }
  return flats;
}

/// The causes for which a contact has another force at the same overlap, as bits.
unsigned FormerBed::changes_to(const Bed& bed, const Contact& contact) const {
  const std::array ends{contact.first(), contact.at_wall() ? contact.first() : contact.second()};
  const std::array then{former(bed, ends[0]), former(bed, ends[1])};
  if (!materials_.material(then[0].type) || !materials_.material(then[1].type)) return 0;
  Interface interface = materials_.between(then[0].type, then[1].type);
  if (contact.at_wall()) {
    const auto known = walls_.find(bed.configuration.walls[contact.face().wall].id);
    interface =
        known != walls_.end()
            ? known->second[then[0].type]
            : materials_.against_wall({contact.interface().toughness, {}, {}})[then[0].type];
  }
  const unsigned of_flat =
      differences(interface, contact.interface(), contact.at_wall() ? kWallBond : kBond) |
      bit(kXi, law_.xi() != bed.law->xi());
  unsigned of_cells = 0;
  for (int k = 0; k < 2; ++k) {
    const int i = ends[k];
    const bool has_closed =
        !bed.configuration.cells.empty() && bed.configuration.cells[i].closure > 0;
    of_cells |= bit(kPores, has_closed && differ(materials_.pores(then[k].type),
                                                 bed.materials->pores(bed.type[i])));
  }
  const FrozenContact before = freeze(interface, contact.frozen().radius, contact.history());
  const FrozenContact now = freeze(contact.interface(), before.radius, contact.history());
  const double change = bed.law->respond(now, contact.overlap()).force -
                        law_.respond(before, contact.overlap()).force;
  const unsigned changes =
      of_cells | (std::abs(change) > kOtherForce * before.peak_force ? of_flat : 0);
  const bool has_other_type =
      then[0].type != bed.type[ends[0]] || then[1].type != bed.type[ends[1]];
  return has_other_type ? bit(kType, changes != 0) : changes;
}

Alteration FormerBed::compare(const Bed& bed, const ContactSet& contacts, Communicator& ranks) {
  if (materials_.types() != bed.materials->types()) return {};
  std::array checksums{checksum_, checksum_of(bed)};
  ranks.sum_each(checksums);
  if (!differ(checksums[0], checksums[1]) && has_same_coefficients(bed)) return {};
  std::sort(particles_.begin(), particles_.end(),
            [](const Particle& a, const Particle& b) { return a.key < b.key; });

  std::array<double, 2> all{};  // between particles, and at walls
  std::array<double, kCauses> by_cause{};
  std::array<double, 2> altered{by_cause[kDiameter] = flats_of_resized(bed), 0};
  for_each_contact(bed, contacts, ContactRange::all(contacts), [&](const Contact& contact) {
    if (!contact.is_primary() || contact.plastic_radius() == 0) return;
    ++all[contact.at_wall() ? 1 : 0];
    if (contact.plastic_radius() < kPressedFlat * contact.smaller_radius()) return;
    const unsigned changes = changes_to(bed, contact);
    altered[contact.at_wall() ? 1 : 0] += changes != 0 ? 1 : 0;
    for (int cause = 0; cause < kCauses; ++cause) by_cause[cause] += changes >> cause & 1U;
  });
  ranks.sum_each(all);
  ranks.sum_each(altered);
  ranks.sum_each(by_cause);
  if (altered[0] <= kManyFlats * all[0] && altered[1] <= kManyFlats * all[1]) return {};
  Alteration alteration{{}, altered[0] + altered[1]};
  for (int cause = 0; cause < kCauses; ++cause) {
    if (by_cause[cause] > 0) alteration.causes.emplace_back(kNames[cause]);
  }
  return alteration;
}

}  // namespace powderpress
