#pragma once

// A spring in series with a slider: what friction and resistance to rolling have in common.

#include "law/friction.h"
#include "solver/terms/links.h"

namespace powderpress {

struct GripStateFields {
  enum Name {
    kElastic,  ///< see Shear
    kStiffness = kElastic + 3,
    kLimit,
    kHeldShare,  ///< the force over the elastic one
    kLever,      ///< for friction: that of each particle, over its radius
    kColumns
  };
};

struct GripStates : Columns<GripStateFields> {
  void set(int lane, const BasicShear<float>& shear) {
    set_vector(kElastic, lane, shear.elastic);
    columns[kStiffness][lane] = shear.stiffness;
    columns[kLimit][lane] = shear.limit;
    columns[kHeldShare][lane] = share_within(shear.limit, norm(shear.elastic));
  }

  Vec3f force(int lane) const { return columns[kHeldShare][lane] * vector(kElastic, lane); }
};

/// Learns from a trial move: sums the energy correction, and makes sliders stick that turned back.
void learn_from_slip(const GripStates& before, const GripStates& after, const Links& links,
                     Lanes<float>& sticking_memory, LaneSums& sums) noexcept;

/// The stiffness `secant` I - `relief` `relief` in the contact's plane.
///
/// A sliding contact has no stiffness along its slip, until the slip reverses. It is given a share
/// of its secant stiffness there, its sticking memory, which fades for as long as it keeps sliding.
struct SliderSpring {
  float secant;
  Vec3f relief;

  static SliderSpring fading(const GripStates& states, int lane, float& sticking_memory) {
    constexpr float kFade = 0.6F;  // per iteration
    constexpr float kLeastSticking = 0.05F;
    const Vec3f elastic = states.vector(GripStates::kElastic, lane);
    const float size = norm(elastic);
    const float limit = states[GripStates::kLimit][lane];
    const float held = states[GripStates::kHeldShare][lane];
    const float secant = limit > 0 ? states[GripStates::kStiffness][lane] * held : 0;
    const float memory = size > limit ? sticking_memory : 1;
    sticking_memory = size > limit ? larger(kFade * memory, kLeastSticking) : 1;
    return {secant, (std::sqrt(secant * (1 - memory)) / (size + kTiny<float>)) * elastic};
  }
};

}  // namespace powderpress
