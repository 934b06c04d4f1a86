#include "solver/terms/slider.h"

#include "support/vectorise.h"

namespace powderpress {
namespace {

// The trapezoid rule is exact for a spring that sticks, and is corrected here for one that starts
// or stops sliding.
POWDERPRESS_KERNEL void compare_slips(const SliderStates& before, const SliderStates& after,
                                      const Links& links, Lanes<float>& __restrict sticking_memory,
                                      LaneSums& __restrict sums) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const float stiffness = before[SliderStates::kStiffness][k] + kTiny<float>;
    const float limit = before[SliderStates::kLimit][k];
    const Vec3f from = before.vector(SliderStates::kElastic, k);
    const Vec3f to = after.vector(SliderStates::kElastic, k);
    const float old_size = norm(from);
    const float new_size = norm(to);
    const Vec3f mean_force =
        0.5F * (share_within(limit, old_size) * from + share_within(limit, new_size) * to);
    const float old_energy = shear_potential(old_size, stiffness, limit);
    const float new_energy = shear_potential(new_size, stiffness, limit);
    const float correction = old_energy - new_energy + dot(mean_force, to - from) / stiffness;
    sums.energy_correction[k] +=
        links[Links::kShare][k] * beyond(kRoundOff * (old_energy + new_energy), correction);

    const float memory = sticking_memory[k];
    sticking_memory[k] = dot(from, to) < after[SliderStates::kLimit][k] * old_size ? 1 : memory;
  }
}

}  // namespace

void learn_from_slip(const SliderStates& before, const SliderStates& after, const Links& links,
                     Lanes<float>& sticking_memory, LaneSums& sums) noexcept {
  compare_slips(before, after, links, sticking_memory, sums);
}

}  // namespace powderpress
