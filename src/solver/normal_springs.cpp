#include "solver/normal_springs.h"

#include "support/vectorise.h"

namespace powderpress {
namespace {

// Per iteration, in the network's units.
constexpr float kSecantFade = 0.85F;
constexpr float kForgotten = 1e-3F;

/// A softening bond adds no stiffness, since a negative one would stop conjugate gradients at once.
/// But a step would jump right through one narrower than this, so that one is given its secant.
constexpr float kNarrowBond = 2e-3F;

/// Keeps the bounds on the springs positive.
constexpr float kNegligible = 1e-8F;

// A contact's Hessian is k n n^T + t (I - n n^T) = (k - t) n n^T + t I, with t = -P / r for a pair.
// Returns how many springs it wrote.
POWDERPRESS_KERNEL int write_springs(Links& __restrict links, const LinkStates& states,
                                     Lanes<float>& __restrict stiffness, Quad* __restrict springs,
                                     Ends* __restrict ends,
                                     NormalSprings::Extremes& __restrict extremes) noexcept {
  alignas(64) Lanes<Quad> shaped;
  alignas(64) Lanes<Ends> paired;
  alignas(64) Lanes<int> needed;
  for (int k = 0; k < kLanes; ++k) {
    const float force = states[LinkStates::kForce][k];
    const float remembered = links[Links::kSecantMemory][k];
    const float pull = (links[Links::kRelease][k] < kNarrowBond ? -force : 0) /
                       larger(states[LinkStates::kRetreat][k], kTiny<float>);
    const float along = larger(larger(states[LinkStates::kStiffness][k], remembered), pull);
    const float sideways = force * states[LinkStates::kCurvature][k];
    links[Links::kSecantMemory][k] = remembered > kForgotten ? kSecantFade * remembered : 0;
    stiffness[k] = along;
    const float length = std::sqrt(larger(along - sideways, 0));
    write(floats(shaped), k, length * states.vector(LinkStates::kNormal, k), sideways);
    extremes.vector[k] = larger(extremes.vector[k], length);
    extremes.sideways[k] = larger(extremes.sideways[k], std::abs(sideways));
    paired[k].first = links.first[k];
    paired[k].second = links.second[k];
    needed[k] = along > 0 || sideways != 0 ? 1 : 0;
  }
  // Each is written first and kept only if needed, which is too random to branch on.
  long count = 0;
#pragma GCC unroll 4
  for (int k = 0; k < kLanes; ++k) {
    springs[count] = shaped[k];
    ends[count] = paired[k];
    count += needed[k];
  }
  return static_cast<int>(count);
}

}  // namespace

void NormalSprings::begin(const Network& network) {
  springs_.resize(network.links.size() * kLanes + 1);
  ends_.resize(springs_.size());
  count_ = 0;
  extremes_.vector.fill(kNegligible);
  extremes_.sideways.fill(kNegligible);
  springs_[count_] = Quad{};
}

float NormalSprings::largest_vector() const {
  return *std::max_element(extremes_.vector.begin(), extremes_.vector.end());
}

float NormalSprings::largest_sideways() const {
  return *std::max_element(extremes_.sideways.begin(), extremes_.sideways.end());
}

void NormalSprings::add(Links& links, const LinkStates& states, Lanes<float>& stiffness) {
  count_ += write_springs(links, states, stiffness, &springs_[count_], &ends_[count_], extremes_);
  springs_[count_] = Quad{};
}

}  // namespace powderpress
