#include "press/damage.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace powderpress {
namespace {

// The peak is the most bonded state under about the highest load: a bed that rearranges goes on
// bonding while its load dips.
constexpr double kNearPeak = 0.9;

// Of the bonded area. Specimens that were fitted to sound, real tablets lose up to a fifth.
constexpr double kCrumbledDamage = 0.25;

// A particle beside a crack loses about a third of its bonded area. One that has lost less than
// this, or hardly more than the tablet's mean, is sound.
constexpr double kBesideCrack = 0.2;
constexpr double kAboveMean = 0.05;

constexpr double kFeebleBond = 0.02;  // of the mean stress that the bonds can bear

// Shares of the powder.
constexpr double kFewestChips = 0.01;
constexpr double kSmallestLayer = 0.03;

constexpr double kNarrowestLayer = 0.4;  // of the tablet's diameter
constexpr double kLargestCap = 0.5;      // of the piece that it has come off
constexpr int kMostPieces = 3;

std::vector<double> bonded_areas(const Bed& bed, const ContactSet& contacts) {
  std::vector<double> areas(bed.key.size());
  for (int c = 0; c < contacts.near_pairs(); ++c) {
    const double area = bonded_area(contacts, c);
    areas[contacts.first[c]] += area;
    areas[contacts.second[c]] += area;
  }
  areas.resize(bed.owned);
  return areas;
}

/// Collective.
double mean_bond_stress(const Bed& bed, const ContactSet& contacts, Communicator& communicator) {
  std::array<double, 2> sums{};
  for (int c = 0; c < contacts.near_pairs(); ++c) {
    const double share = contacts.second[c] < bed.owned ? 1 : 0.5;
    sums[0] += share * contacts.frozen(c).bond_strength();
    sums[1] += share * bonded_area(contacts, c);
  }
  communicator.sum_each(sums);
  return sums[0] / sums[1];
}

/// The bodies that bonds make of some of a bed's particles.
class Pieces {
 public:
  Pieces(std::vector<bool> is_marked, double weakest_bond, const Bed& bed,
         const ContactSet& contacts, const std::vector<GhostOrigin>& origins,
         Communicator& communicator) {
    for (TabletShape& piece : largest_) {
      piece = TabletShape::of(
          bed, take_largest_body(is_marked, weakest_bond, bed, contacts, origins, communicator),
          communicator);
    }
  }

  const TabletShape& main() const { return largest_[0]; }

  /// Whether any of the others have split off across the axis of `whole`, and how.
  std::optional<Damage::Verdict> split(const TabletShape& whole) const {
    std::array<int, 2> layers{};  // under the main piece, and over it
    bool is_thick = false;
    for (std::size_t k = 1; k < largest_.size(); ++k) {
      if (!is_layer(largest_[k], whole)) continue;
      ++layers[largest_[k].centre.z > main().centre.z ? 1 : 0];
      is_thick |= largest_[k].volume > kLargestCap * main().volume;
    }
    if (layers[0] + layers[1] == 0) return std::nullopt;
    return is_thick || std::max(layers[0], layers[1]) > 1 ? Damage::Verdict::kLaminated
                                                          : Damage::Verdict::kCapped;
  }

 private:
  /// It is wide, and lies over or under the main piece rather than beside or around it.
  bool is_layer(const TabletShape& piece, const TabletShape& whole) const {
    const Vec3 apart = piece.centre - main().centre;
    const double rise = std::abs(apart.z) / std::sqrt(whole.variance.z);
    const double aside = std::hypot(apart.x, apart.y) / (whole.diameter() / 4);
    return piece.volume > kSmallestLayer * whole.volume &&
           piece.diameter() > kNarrowestLayer * whole.diameter() && rise > std::max(aside, 1.0);
  }

  std::array<TabletShape, kMostPieces> largest_;
};

Damage::Verdict verdict_without_layers(double share, double chips) {
  if (share >= kCrumbledDamage || 1 - chips < kLeastTablet) return Damage::Verdict::kCrumbled;
  return chips > kFewestChips ? Damage::Verdict::kChipped : Damage::Verdict::kIntact;
}

/// Collective. Particles that never bonded are no part of the tablet.
Damage judge(double share, const std::vector<double>& damage, const Bed& bed,
             const ContactSet& contacts, const std::vector<GhostOrigin>& origins,
             Communicator& communicator) {
  std::vector<bool> was_bonded(bed.owned);
  std::vector<bool> is_sound(bed.owned);
  for (int i = 0; i < bed.owned; ++i) {
    was_bonded[i] = bed.memory[i].peak_bonded_area > 0;
    is_sound[i] = was_bonded[i] && damage[i] < std::max(kBesideCrack, share + kAboveMean);
  }
  const TabletShape whole = TabletShape::of(bed, was_bonded, communicator);
  const Pieces pieces(was_bonded, 0, bed, contacts, origins, communicator);
  const double chips = std::max(1 - pieces.main().volume / whole.volume, 0.0);

  // A cap may still hang by a few bonds, whose particles lie beside its crack, or by feeble ones.
  std::optional<Damage::Verdict> split = pieces.split(whole);
  if (!split && share < kCrumbledDamage) {
    const double feeble = kFeebleBond * mean_bond_stress(bed, contacts, communicator);
    split = Pieces(is_sound, feeble, bed, contacts, origins, communicator).split(whole);
  }
  return {share, chips, split.value_or(verdict_without_layers(share, chips))};
}

}  // namespace

void PeakLoad::observe(double mean_force, const Bed& bed, const ContactSet& contacts,
                       Communicator& communicator) {
  const std::vector<double> areas = bonded_areas(bed, contacts);
  std::array totals{std::accumulate(areas.begin(), areas.end(), 0.0), 0.0};
  for (int i = 0; i < bed.owned; ++i) totals[1] += bed.memory[i].peak_bonded_area;
  communicator.sum_each(totals);
  if (totals[1] == 0) mean_force_ = 0;  // the deck may have replaced the bed
  if (mean_force < kNearPeak * mean_force_ || totals[0] <= totals[1]) return;
  mean_force_ = std::max(mean_force_, mean_force);
  for (int i = 0; i < bed.owned; ++i) bed.memory[i].peak_bonded_area = areas[i];
}

std::vector<double> damage_of_particles(const Bed& bed, const ContactSet& contacts) {
  std::vector<double> damage = bonded_areas(bed, contacts);
  for (int i = 0; i < bed.owned; ++i) {
    const double peak = bed.memory[i].peak_bonded_area;
    damage[i] = damage[i] < (1 - 1e-12) * peak ? 1 - damage[i] / peak : 0;  // but for rounding
  }
  return damage;
}

std::optional<Damage> Damage::of(const Bed& bed, const ContactSet& contacts,
                                 const std::vector<GhostOrigin>& origins,
                                 Communicator& communicator) {
  const std::vector<double> damage = damage_of_particles(bed, contacts);
  std::array<double, 2> areas{};
  for (int i = 0; i < bed.owned; ++i) {
    areas[0] += damage[i] * bed.memory[i].peak_bonded_area;
    areas[1] += bed.memory[i].peak_bonded_area;
  }
  communicator.sum_each(areas);
  if (areas[1] == 0) return std::nullopt;
  const double share = areas[0] / areas[1];
  return share > 0 ? judge(share, damage, bed, contacts, origins, communicator) : Damage{};
}

bool is_measurable(double tension, const BondCount& bonds, const std::optional<Damage>& damage) {
  constexpr double kFewestBonds = 5;
  constexpr double kThreadbare = 0.2;  // of the bonded area, with what the test has broken
  const bool is_sound = damage && damage->share < kThreadbare;
  return is_sound || tension * bonds.all > kFewestBonds * bonds.force;
}

const char* name_of(Damage::Verdict verdict) {
  constexpr std::array kNames{"intact", "chipped", "capped", "laminated", "crumbled"};
  return kNames[static_cast<int>(verdict)];
}

}  // namespace powderpress
