#include "solver/linear/rough_springs.h"

#include "solver/linear/node_pairs.h"

namespace powderpress {
namespace {

using Tile = RoughSprings::Tile;

constexpr int kBatch = 16;  // the list is padded to a multiple of this

template <class P>
void add_tile_product(const Tile& tile, int count, const float* move, float* forces) {
  // In three passes, as one would be a chain too long for the processor to overlap with the next.
  alignas(64) std::array<Lanes<float>, 6> staged;
  for (int k = 0; k < count; k += P::kWidth)
    NodePairs<P>::between(move, &tile.first[k], &tile.second[k]).store(staged.data(), k);
  for (int k = 0; k < count; k += P::kWidth) {
    const auto arm = P::load(&tile[Tile::kArm], k);
    const auto relief = P::load(&tile[Tile::kRelief], k);
    const auto [relative, turn] = NodePairs<P>::load(staged.data(), k);
    const auto slip = relative - cross(turn, arm);
    const auto force = P::load(&tile[Tile::kShear][k]) * slip - dot(relief, slip) * relief +
                       (P::load(&tile[Tile::kAxial][k]) * dot(arm, relative)) * arm;
    const NodePairs<P> response{force + P::load(&tile[Tile::kSideways][k]) * relative,
                                cross(force, arm)};
    response.store(staged.data(), k);
  }
  for (int k = 0; k < count; k += P::kWidth)
    NodePairs<P>::load(staged.data(), k).add_to(forces, &tile.first[k], &tile.second[k], -1);
}

// k I - u u + c m m for the displacement, and k (m . m I - m m) - (u x m) (u x m) for the turn.
template <class P>
void add_tile_blocks(const Tile& tile, int count, NodeBlocks& blocks) {
  using Vector = typename P::Vector;
  const auto squares = [](const Vector& v) { return Vector{v.x * v.x, v.y * v.y, v.z * v.z}; };
  const auto mixed = [](const Vector& v) { return Vector{v.x * v.y, v.y * v.z, v.z * v.x}; };
  for (int k = 0; k < count; k += P::kWidth) {
    const Vector arm = P::load(&tile[Tile::kArm], k);
    const Vector relief = P::load(&tile[Tile::kRelief], k);
    const Vector turning_relief = cross(relief, arm);
    const auto shear = P::load(&tile[Tile::kShear][k]);
    const auto axial = P::load(&tile[Tile::kAxial][k]);
    const auto turning = shear * squared_norm(arm);
    const NodePairs<P> diagonal{
        Vector{shear, shear, shear} - squares(relief) + axial * squares(arm),
        Vector{turning, turning, turning} - shear * squares(arm) - squares(turning_relief)};
    const NodePairs<P> off_diagonal{axial * mixed(arm) - mixed(relief),
                                    -(shear * mixed(arm) + mixed(turning_relief))};
    diagonal.add_to(floats(blocks.diagonal), &tile.first[k], &tile.second[k], 1);
    off_diagonal.add_to(floats(blocks.off_diagonal), &tile.first[k], &tile.second[k], 1);
  }
}

}  // namespace

void RoughSprings::make_room(int tiles) {
  tiles_.resize(tiles + 1);
  count_ = 0;
}

// Each is written first and kept only if needed, which is too random to branch on.
void RoughSprings::add(const Tile& tile, const Lanes<int>& is_needed) {
  Lanes<int> needed;
  int count = 0;
  for (int k = 0; k < kLanes; ++k) {
    needed[count] = k;
    count += is_needed[k];
  }
  for (int n = 0; n < count; ++n) {
    const auto [to, lane] = tile_and_lane(count_ + n);
    Tile& target = tiles_[to];
    target.copy_lane(lane, tile, needed[n]);
    target.first[lane] = tile.first[needed[n]];
    target.second[lane] = tile.second[needed[n]];
  }
  count_ += count;
}

/// Calls visit(packs, tile, how many of its lanes are in use).
template <class Visit>
void RoughSprings::for_each_batch(Visit visit) const {
  const int padded = (count_ + kBatch - 1) / kBatch * kBatch;
  with_packs([&](auto packs) {
    for (int tile = 0; tile * kLanes < padded; ++tile) {
      tiles_.prefetch(tile + 1);
      visit(packs, tiles_[tile], std::min(kLanes, padded - tile * kLanes));
    }
  });
}

void RoughSprings::finish(unsigned fixed_slot, NodeBlocks& blocks) {
  for (int place = count_; place % kBatch != 0; ++place) {
    const auto [tile, lane] = tile_and_lane(place);
    tiles_[tile].clear_lane(lane);
    tiles_[tile].first[lane] = tiles_[tile].second[lane] = fixed_slot;
  }
  for_each_batch([&](auto packs, const Tile& tile, int count) {
    add_tile_blocks<decltype(packs)>(tile, count, blocks);
  });
}

void RoughSprings::add_product(const float* move, float* forces) const {
  for_each_batch([&](auto packs, const Tile& tile, int count) {
    add_tile_product<decltype(packs)>(tile, count, move, forces);
  });
}

}  // namespace powderpress
