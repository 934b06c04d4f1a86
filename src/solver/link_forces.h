#pragma once

// The forces of one tile of a Network's contacts. These loops are where the solver's time goes.

#include "solver/network.h"

namespace powderpress {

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

struct GripStateFields {
  enum Name {
    kElastic,  ///< see Shear
    kStiffness = kElastic + 3,
    kLimit,
    kHeldShare,  ///< the shear force over the elastic one
    kLever,      ///< of each particle, over its radius
    kColumns
  };
};

using LinkStates = Columns<LinkStateFields>;
using GripStates = Columns<GripStateFields>;

struct ScratchFields {
  enum Name {
    kRelative,  ///< displacement of the first body against the second
    kClosure = kRelative + 3,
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

void measure_pairs(const Links& links, const float* displacement, TileScratch& scratch,
                   LinkStates& states) noexcept;

/// Follows the measuring of a tile.
void apply_law(const Links& links, const ContactLaw& law, TileScratch& scratch,
               LinkStates& states) noexcept;

/// Follows apply_law(). Slip is linear in the displacement from home, so it is exact only there.
void apply_friction(const Links& links, const Grips& grips, const float* displacement,
                    const LinkStates& states, const TileScratch& scratch,
                    GripStates& grip_states) noexcept;

/// Adds forces, and torques over radius, to the nodes. Without friction, `grip_states` is null.
void add_to_nodes(const Links& links, const LinkStates& states, const GripStates* grip_states,
                  float* on_node) noexcept;

void count_forces(const Links& links, const LinkStates& states, LaneSums& sums) noexcept;

/// Learns from a trial move: sums the energy correction and updates the contacts' memories.
void compare(const LinkStates& before, const LinkStates& after, Links& links,
             LaneSums& sums) noexcept;
void compare(const GripStates& before, const GripStates& after, const Links& links, Grips& grips,
             LaneSums& sums) noexcept;

}  // namespace powderpress
