#pragma once

// A network's contacts in tiles: what all terms that act at contacts stand on.

#include "law/contact_law.h"
#include "solver/linear/lanes.h"

namespace powderpress {

/// A contact as it was in the reference configuration, and the coefficients of its frozen history.
struct LinkFields {
  enum Name {
    kBranch,                 ///< for a pair, from the second centre to the first
    kRetreat = kBranch + 3,  ///< from the largest overlap
    kMaxOverlap,
    kRelease,
    kPeakForce,
    kBondForce,
    kForceScale,
    kSpreading,
    kHardening,
    kShare,         ///< a half if another rank has the contact too
    kSecantMemory,  ///< the stiffness that recent trials met, where it exceeded the tangent
    kColumns
  };
};

struct Links : Columns<LinkFields> {
  Lanes<unsigned> first;  ///< slots of the particles' nodes
  Lanes<unsigned> second;

  /// Makes a lane a contact that never closes.
  void pad(int lane, unsigned fixed_slot) {
    clear_lane(lane);
    columns[kBranch][lane] = columns[kRetreat][lane] = 1;
    first[lane] = second[lane] = fixed_slot;
  }

  /// Only a contact radius depends on `radius`.
  BasicFrozenContact<float> frozen(int lane, float radius) const {
    return {columns[kMaxOverlap][lane], columns[kRelease][lane],
            columns[kPeakForce][lane],  columns[kBondForce][lane],
            columns[kForceScale][lane], columns[kSpreading][lane],
            columns[kHardening][lane],  radius};
  }
};

struct LinkStateFields {
  enum Name {
    kNormal,
    kRetreat = kNormal + 3,
    kCurvature,  ///< sideways stiffness per unit of force
    kForce,
    kStiffness,
    kEnergy,
    kColumns
  };
};

using LinkStates = Columns<LinkStateFields>;

struct ScratchFields {
  enum Name {
    kRelative,              ///< displacement of the first body against the second
    kPush = kRelative + 3,  ///< the force on the first body, summed over the terms
    kClosure = kPush + 3,
    kColumns
  };
};

/// What the passes over one tile hand to each other.
using TileScratch = Columns<ScratchFields>;

/// Sums over contacts, lane by lane.
struct alignas(64) LaneSums {
  Lanes<float> total_force{};
  Lanes<float> loaded_contacts{};

  /// The drop in energy, less what the trapezoid rule makes of it. See Forces::energy_correction.
  Lanes<float> energy_correction{};
};

/// The relative size below which a difference of single-precision energies is round-off.
constexpr float kRoundOff = 2e-6F;

inline float beyond(float round_off, float value) {
  return std::abs(value) > round_off ? value : 0;
}

/// A contact between two ranks, or across a period, is evaluated on both sides.
constexpr double kShareOfSharedContact = 0.5;

// These go between values by node and three columns of a tile.

/// The value at the first end of each contact, less that at the second.
void subtract_ends(const Links& links, const float* by_node, Lanes<float>* columns) noexcept;

/// Adds to the first end of each contact, and subtracts from or adds to the second.
void push_ends(const Links& links, const Lanes<float>* columns, float* by_node) noexcept;
void turn_ends(const Links& links, const Lanes<float>* columns, float* by_node) noexcept;

}  // namespace powderpress
