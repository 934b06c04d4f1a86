#include "solver/linear/rough_springs.h"

#include "solver/linear/packs.h"

namespace powderpress {
namespace {

using Tile = RoughSprings::Tile;

/// A particle's two nodes.
using Octet = float __attribute__((vector_size(2 * sizeof(Quad))));
using UnalignedOctet = float __attribute__((vector_size(sizeof(Octet)), aligned(sizeof(Quad))));

constexpr int kBatch = 16;  // the list is padded to a multiple of this

/// A value at both nodes, for each spring of a tile.
struct alignas(64) Staged {
  Lanes<Octet> octets;

  template <class P>
  typename P::Vector load(int lane, unsigned node) const {
    std::array<unsigned, P::kWidth> slots;
    for (unsigned k = 0; k < P::kWidth; ++k) slots[k] = kQuad * (2 * k + node);
    return P::gather(reinterpret_cast<const float*>(&octets[lane]), slots.data());
  }

  template <class P>
  void store(const typename P::Vector& vector, int lane, unsigned node) {
    std::array<unsigned, P::kWidth> slots;
    for (unsigned k = 0; k < P::kWidth; ++k) slots[k] = kQuad * (2 * k + node);
    P::scatter(vector, reinterpret_cast<float*>(&octets[lane]), slots.data());
  }

  /// The difference of the displacements, and the sum of the turns.
  void gather(const Tile& tile, int count, const float* move) {
    const Octet signs{-1, -1, -1, -1, 1, 1, 1, 1};
    const auto at = [&](unsigned slot) {
      return reinterpret_cast<const UnalignedOctet*>(move + slot);
    };
#pragma GCC unroll 8
    for (int k = 0; k < count; ++k) octets[k] = *at(tile.first[k]) + signs * *at(tile.second[k]);
  }

  // Neighbouring springs tend to share their first particle and would wait for each other's sums,
  // so they are taken in strides.
  void spread(const Tile& tile, int count, float sign_at_second, float* by_node) const {
    const float sign = sign_at_second;
    const Octet signs{sign, sign, sign, sign, 1, 1, 1, 1};
    const auto at = [&](unsigned slot) {
      return reinterpret_cast<UnalignedOctet*>(by_node + slot);
    };
    for (int begin = 0; begin < count; begin += kBatch) {
#pragma GCC unroll 16
      for (int n = 0; n < kBatch; ++n) {
        const int k = begin + n % 4 * 4 + n / 4;
        const Octet added = octets[k];
        *at(tile.first[k]) += added;
        *at(tile.second[k]) += signs * added;
      }
    }
  }
};

template <class P>
void add_tile_product(const Tile& tile, int count, const float* move, float* forces) {
  Staged staged;
  staged.gather(tile, count, move);
  for (int k = 0; k < count; k += P::kWidth) {
    const auto arm = P::load(&tile[Tile::kArm], k);
    const auto relief = P::load(&tile[Tile::kRelief], k);
    const auto relative = staged.load<P>(k, 0);
    const auto slip = relative - cross(staged.load<P>(k, 1), arm);
    const auto force = P::load(&tile[Tile::kShear][k]) * slip - dot(relief, slip) * relief +
                       (P::load(&tile[Tile::kAxial][k]) * dot(arm, relative)) * arm;
    staged.store<P>(force + P::load(&tile[Tile::kSideways][k]) * relative, k, 0);
    staged.store<P>(cross(force, arm), k, 1);
  }
  staged.spread(tile, count, -1, forces);
}

// k I - u u + c m m for the displacement, and k (m . m I - m m) - (u x m) (u x m) for the turn.
template <class P>
void add_tile_blocks(const Tile& tile, int count, NodeBlocks& blocks) {
  using Vector = typename P::Vector;
  const auto squares = [](const Vector& v) { return Vector{v.x * v.x, v.y * v.y, v.z * v.z}; };
  const auto mixed = [](const Vector& v) { return Vector{v.x * v.y, v.y * v.z, v.z * v.x}; };
  Staged diagonal;
  Staged off_diagonal;
  for (int k = 0; k < count; k += P::kWidth) {
    const Vector arm = P::load(&tile[Tile::kArm], k);
    const Vector relief = P::load(&tile[Tile::kRelief], k);
    const Vector turning_relief = cross(relief, arm);
    const auto shear = P::load(&tile[Tile::kShear][k]);
    const auto axial = P::load(&tile[Tile::kAxial][k]);
    const auto turning = shear * squared_norm(arm);
    diagonal.store<P>(Vector{shear, shear, shear} - squares(relief) + axial * squares(arm), k, 0);
    off_diagonal.store<P>(axial * mixed(arm) - mixed(relief), k, 0);
    diagonal.store<P>(
        Vector{turning, turning, turning} - shear * squares(arm) - squares(turning_relief), k, 1);
    off_diagonal.store<P>(-(shear * mixed(arm) + mixed(turning_relief)), k, 1);
  }
  diagonal.spread(tile, count, 1, floats(blocks.diagonal));
  off_diagonal.spread(tile, count, 1, floats(blocks.off_diagonal));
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
