#include "solver/hessian.h"

#include <algorithm>

#include "support/vectorise.h"

namespace powderpress {
namespace {

using Block = Hessian::Block;
using Ends = Hessian::Ends;
using ShearSpring = Hessian::ShearSpring;

// Per iteration, in the network's units.
constexpr float kSecantFade = 0.85F;
constexpr float kForgotten = 1e-3F;
constexpr float kStickingFade = 0.6F;
constexpr float kLeastSticking = 0.05F;

/// A softening bond adds no stiffness, since a negative one would stop conjugate gradients at once.
/// But a step would jump right through one narrower than this, so that one is given its secant.
constexpr float kNarrowBond = 2e-3F;

float larger(float a, float b) { return a > b ? a : b; }

/// Adds a b^T, for parallel a and b.
void add_outer(Quad a, Quad b, Block& block) {
  block.diagonal += a * b;
  block.off_diagonal += a * yzx(b);
}

// A contact's Hessian is k n n^T + t (I - n n^T) = (k - t) n n^T + t I, with t = -P / r for a pair.
// Returns how many springs it wrote.
POWDERPRESS_KERNEL int add_normal_springs(Links& __restrict links, const LinkStates& states,
                                          Lanes<float>& __restrict stiffness,
                                          Quad* __restrict springs, Ends* __restrict ends,
                                          Block* __restrict blocks) noexcept {
  alignas(64) Lanes<Quad> shaped;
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
    write(floats(shaped), k,
          std::sqrt(larger(along - sideways, 0)) * states.vector(LinkStates::kNormal, k), sideways);
    needed[k] = along > 0 || sideways != 0 ? 1 : 0;
  }
  // Each is written first and kept only if needed, which is too random to branch on.
  long count = 0;
#pragma GCC unroll 4
  for (int k = 0; k < kLanes; ++k) {
    springs[count] = shaped[k];
    ends[count] = {links.first[k], links.second[k]};
    count += needed[k];
  }
  for (long c = 0; c < count; ++c) {
    add_outer(springs[c], springs[c], blocks[ends[c].first / kQuad]);
    add_outer(springs[c], springs[c], blocks[ends[c].second / kQuad]);
  }
  return static_cast<int>(count);
}

// A sliding contact has no stiffness along its slip, until the slip reverses. It is given a share
// of its secant stiffness there, which fades for as long as it keeps sliding.
POWDERPRESS_KERNEL int add_shear_springs(const Links& links, const LinkStates& states,
                                         Grips& __restrict grips, const GripStates& grip_states,
                                         ShearSpring* __restrict springs,
                                         Block* __restrict blocks) noexcept {
  alignas(64) Lanes<Quad> along;
  alignas(64) Lanes<Quad> across;
  for (int k = 0; k < kLanes; ++k) {
    const Vec3f normal = states.vector(LinkStates::kNormal, k);
    const Vec3f elastic = grip_states.vector(GripStates::kElastic, k);
    const float size = norm(elastic);
    const float limit = grip_states[GripStates::kLimit][k];
    const float sliding = size > limit ? 1 : 0;
    const float secant = grip_states[GripStates::kStiffness][k] * share_within(limit, size);
    const float memory = size > limit ? grips[Grips::kStickingMemory][k] : 1;
    grips[Grips::kStickingMemory][k] =
        size > limit ? larger(kStickingFade * memory, kLeastSticking) : 1;

    // Any tangent serves a contact that sticks.
    const float off_x = std::abs(normal.x) < 0.5F ? 1 : 0;
    const Vec3f direction =
        sliding * elastic + (1 - sliding) * cross(normal, {off_x, 1 - off_x, 0});
    const Vec3f tangent = (1 / (norm(direction) + kTiny<float>)) * direction;
    write(floats(along), k, tangent, memory * secant);
    write(floats(across), k, cross(normal, tangent), secant);
  }
  long count = 0;
  for (int k = 0; k < kLanes; ++k) {
    springs[count] = {
        along[k], across[k], {links.first[k], links.second[k]}, grip_states[GripStates::kLever][k]};
    count += grip_states[GripStates::kLimit][k] > 0 ? 1 : 0;
  }
  for (long c = 0; c < count; ++c) {
    const ShearSpring& spring = springs[c];
    const float lever2 = spring.lever * spring.lever;
    for (const unsigned slot : {spring.ends.first, spring.ends.second}) {
      Block* moving = &blocks[slot / kQuad];
      add_outer(spring.along[3] * spring.along, spring.along, moving[0]);
      add_outer(spring.across[3] * spring.across, spring.across, moving[0]);
      add_outer(lever2 * spring.along[3] * spring.across, spring.across, moving[1]);
      add_outer(lever2 * spring.across[3] * spring.along, spring.along, moving[1]);
    }
  }
  return static_cast<int>(count);
}

POWDERPRESS_KERNEL void add_normal_product(const Quad* springs, const Ends* ends, int count,
                                           const float* move, float* __restrict result) noexcept {
#pragma GCC unroll 4
  for (int c = 0; c < count; ++c) {
    const auto [first, second] = ends[c];
    const Quad spring = springs[c];
    const Quad relative = at_slot(move, first) - at_slot(move, second);
    const Quad force =
        spare_everywhere(spring) * relative + spring * sum_everywhere(spring * relative);
    at_slot(result, first) += force;
    at_slot(result, second) -= force;
  }
}

// With n x along = across, the slip d - turn x n has the components below.
POWDERPRESS_KERNEL void add_shear_product(const ShearSpring* springs, int count, const float* move,
                                          float* __restrict result) noexcept {
  for (int c = 0; c < count; ++c) {
    const ShearSpring spring = springs[c];
    const auto [first, second] = spring.ends;
    const Quad relative = at_slot(move, first) - at_slot(move, second);
    const Quad turn = spring.lever * (at_slot(move + kQuad, first) + at_slot(move + kQuad, second));
    const Quad along = spare_everywhere(spring.along) *
                       sum_everywhere(relative * spring.along - turn * spring.across);
    const Quad across = spare_everywhere(spring.across) *
                        sum_everywhere(relative * spring.across + turn * spring.along);
    const Quad force = along * spring.along + across * spring.across;
    const Quad twist = spring.lever * (across * spring.along - along * spring.across);
    at_slot(result, first) += force;
    at_slot(result + kQuad, first) += twist;
    at_slot(result, second) -= force;
    at_slot(result + kQuad, second) += twist;
  }
}

}  // namespace

void Hessian::assemble(Network& network, const Forces& forces) {
  const std::size_t room = network.links.size() * kLanes;
  normal_.resize(std::max(room, normal_.size()));
  normal_ends_.resize(normal_.size());
  shear_.resize(std::max(network.grips.size() * kLanes, shear_.size()));
  blocks_.resize(network.nodes.count());
  clear(blocks_);
  drives_.clear();
  normal_count_ = shear_count_ = 0;
  for (int t = 0; t < static_cast<int>(network.links.size()); ++t) {
    alignas(64) Lanes<float> stiffness;
    normal_count_ +=
        add_normal_springs(network.links[t], forces.links[t], stiffness, &normal_[normal_count_],
                           &normal_ends_[normal_count_], blocks_.data());
    if (network.nodes.rotate()) {
      shear_count_ += add_shear_springs(network.links[t], forces.links[t], network.grips[t],
                                        forces.grips[t], &shear_[shear_count_], blocks_.data());
    }
    if (t >= network.wall_tile && network.nodes.walls > 0)
      add_drive_springs(network, forces, t, stiffness);
  }
}

// The overlap changes by travel * wall - n . particle. The normal springs hold the particle's own
// term of its square; these hold the rest.
void Hessian::add_drive_springs(const Network& network, const Forces& forces, int tile,
                                const Lanes<float>& stiffness) {
  const auto [begin, size] = WallRun(network, tile);
  for (int k = 0; k < size; ++k) {
    const int node = network.wall_links[begin + k].wall_node;
    if (node < 0) continue;
    const float travel = forces.travel[begin + k];
    const Vec3f coupling =
        -stiffness[k] * travel * forces.links[tile].vector(LinkStates::kNormal, k);
    const float own = stiffness[k] * travel * travel;
    drives_.push_back(
        {Quad{coupling.x, coupling.y, coupling.z, own}, network.links[tile].first[k], node});
    blocks_[node].diagonal[0] += own;
  }
}

void Hessian::add_product(const std::vector<Quad>& move, std::vector<Quad>& result) const {
  add_normal_product(normal_.data(), normal_ends_.data(), normal_count_, floats(move),
                     floats(result));
  add_shear_product(shear_.data(), shear_count_, floats(move), floats(result));
  for (const DriveSpring& drive : drives_) {
    const float wall = move[drive.wall_node][0];
    at_slot(floats(result), drive.particle_slot) += wall * drive.coupling;
    result[drive.wall_node][0] +=
        sum_everywhere(drive.coupling * at_slot(floats(move), drive.particle_slot))[0] +
        drive.coupling[3] * wall;
  }
}

}  // namespace powderpress
