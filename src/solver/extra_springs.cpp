#include "solver/extra_springs.h"

#include "support/vectorise.h"

namespace powderpress {
namespace {

using Blocks = ExtraSprings::Blocks;
using ShearSpring = ExtraSprings::ShearSpring;

constexpr float kStickingFade = 0.6F;  // per iteration
constexpr float kLeastSticking = 0.05F;

/// Adds a b^T, for parallel a and b.
void add_outer(Quad a, Quad b, unsigned node, Blocks& blocks) {
  blocks.diagonal[node] += a * b;
  blocks.off_diagonal[node] += a * yzx(b);
}

// A sliding contact has no stiffness along its slip, until the slip reverses. It is given a share
// of its secant stiffness there, which fades for as long as it keeps sliding.
POWDERPRESS_KERNEL int add_shear_springs(const Links& links, const LinkStates& states,
                                         Grips& __restrict grips, const GripStates& grip_states,
                                         ShearSpring* __restrict springs, Blocks& blocks) noexcept {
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
      const unsigned node = slot / kQuad;
      add_outer(spring.along[3] * spring.along, spring.along, node, blocks);
      add_outer(spring.across[3] * spring.across, spring.across, node, blocks);
      add_outer(lever2 * spring.along[3] * spring.across, spring.across, node + 1, blocks);
      add_outer(lever2 * spring.across[3] * spring.along, spring.along, node + 1, blocks);
    }
  }
  return static_cast<int>(count);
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

void ExtraSprings::begin(const Network& network) {
  shear_.resize(network.grips.size() * kLanes);
  shear_count_ = 0;
  drives_.clear();
  const bool expected = network.nodes.rotate() || network.nodes.walls > 0;
  blocks_.diagonal.assign_zeros(expected ? network.nodes.count() : 0);
  blocks_.off_diagonal.assign_zeros(blocks_.diagonal.size());
}

void ExtraSprings::add(Network& network, const Forces& forces, int tile,
                       const Lanes<float>& stiffness) {
  if (network.nodes.rotate()) {
    shear_count_ += add_shear_springs(network.links[tile], forces.links[tile], network.grips[tile],
                                      forces.grips[tile], &shear_[shear_count_], blocks_);
  }
  if (tile >= network.wall_tile && network.nodes.walls > 0)
    add_drive_springs(network, forces, tile, stiffness);
}

// The overlap changes by travel * wall - n . particle. The normal springs hold the particle's own
// term of its square; these hold the rest.
void ExtraSprings::add_drive_springs(const Network& network, const Forces& forces, int tile,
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
    blocks_.diagonal[node][0] += own;
  }
}

const Buffer<Quad>& ExtraSprings::multiply(const std::vector<Quad>& move) {
  product_.assign_zeros(blocks_.diagonal.size());
  add_shear_product(shear_.data(), shear_count_, floats(move), floats(product_));
  for (const DriveSpring& drive : drives_) {
    const float wall = move[drive.wall_node][0];
    at_slot(floats(product_), drive.particle_slot) += wall * drive.coupling;
    product_[drive.wall_node][0] +=
        sum_everywhere(drive.coupling * at_slot(floats(move), drive.particle_slot))[0] +
        drive.coupling[3] * wall;
  }
  return product_;
}

}  // namespace powderpress
