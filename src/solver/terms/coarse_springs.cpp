#include "solver/terms/coarse_springs.h"

#include <algorithm>

#include "solver/terms/forces.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

Multigrid::Tie tie_between(const Network& network, unsigned first_slot, unsigned second_slot) {
  const int first = network.free_particle_at(first_slot / kQuad);
  const int second = network.free_particle_at(second_slot / kQuad);
  if (first >= 0 && second >= 0) return {first, second};
  if (first < 0 && second < 0) return {0, Multigrid::kNothing};
  const Nodes& nodes = network.nodes;
  const bool is_ghost =
      second_slot >= nodes.slot(nodes.movers) && second_slot != nodes.fixed_slot();
  return {std::max(first, second), is_ghost ? Multigrid::kOtherRank : Multigrid::kGround};
}

// The diagonal of k n n + t (I - n n).
POWDERPRESS_KERNEL void find_diagonals(const LinkStates& states, const Lanes<float>& along,
                                       const Lanes<float>& shear, float share, float share_of_shear,
                                       Lanes<Quad>& __restrict diagonals) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const Vec3f normal = states.vector(LinkStates::kNormal, k);
    const float across = share_of_shear * larger(shear[k], 0);
    const Vec3f diagonal =
        (along[k] - across) * scaled(normal, normal) + Vec3f{across, across, across};
    write(floats(diagonals), k, share * diagonal);
  }
}

}  // namespace

void begin_coarse_springs(Network& network) {
  if (!network.multigrid.is_arranged()) {
    std::vector<Multigrid::Tie> ties;
    ties.reserve(static_cast<std::size_t>(network.links.size()) * kLanes);
    for (int tile = 0; tile < network.links.size(); ++tile) {
      const Links& links = network.links[tile];
      for (int k = 0; k < kLanes; ++k)
        ties.push_back(tie_between(network, links.first[k], links.second[k]));
    }
    network.multigrid.arrange(network.nodes.movers, ties);
  }
  network.multigrid.clear_springs();
}

void add_coarse_springs(const TileAssembly& assembly) {
  const auto& [network, forces, tile, axial, blocks, stiffness, shear] = assembly;
  const Tuning::Coarse& tuning = network.tuning.coarse;
  alignas(64) Lanes<Quad> diagonals;
  find_diagonals(forces.links[tile], stiffness, shear,
                 tile < network.wall_tile ? tuning.share_of_pair : 1, tuning.share_of_shear,
                 diagonals);
  for (int k = 0; k < kLanes; ++k) network.multigrid.add_spring(tile * kLanes + k, diagonals[k]);
}

}  // namespace powderpress
