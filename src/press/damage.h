#pragma once

// What a tablet has lost of its bonds since it bore its highest load, and where. docs/strength.md
// has the rules.

#include <vector>

#include "press/tablet.h"

namespace powderpress {

/// Finds the state from which damage is counted, and leaves each particle's bonded area in that
/// state in its memory.
class PeakLoad {
 public:
  /// Collective. Takes a committed state, and the mean force of its contacts.
  void observe(double mean_force, const Bed& bed, const ContactSet& contacts,
               Communicator& communicator);

  void archive(Archive& numbers) { numbers(mean_force_); }

 private:
  double mean_force_ = 0;
};

/// By owned particle: the share of its bonded area that it has lost.
std::vector<double> damage_of_particles(const Bed& bed, const ContactSet& contacts);

struct Damage {
  /// Run folders hold these numbers.
  enum class Verdict { kIntact, kChipped, kCapped, kLaminated, kCrumbled };

  double share = 0;  ///< of the bonded area
  double chips = 0;  ///< the share of the powder's volume that is not in its largest body
  Verdict verdict = Verdict::kIntact;

  /// Collective. Nothing for a powder that has never had a bond.
  static std::optional<Damage> of(const Bed& bed, const ContactSet& contacts,
                                  const std::vector<GhostOrigin>& origins,
                                  Communicator& communicator);
};

const char* name_of(Damage::Verdict verdict);

/// If the largest body has less of the powder than this, there is no tablet to speak of.
constexpr double kLeastTablet = 0.5;

/// Whether a test has measured a strength, given the force that parted the two halves. If that is
/// only a few bonds' worth in a damaged tablet, it has met the last threads of a heap, or the
/// solver's tolerance. A sound tablet may bear as little because it is tiny, or yields.
bool is_measurable(double tension, const BondCount& bonds, const std::optional<Damage>& damage);

}  // namespace powderpress
