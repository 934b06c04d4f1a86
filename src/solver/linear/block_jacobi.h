#pragma once

#include <vector>

#include "solver/linear/linear_solver.h"
#include "solver/linear/packs.h"

namespace powderpress {

template <class P>
struct SymmetricBlocks {
  using Vector = typename P::Vector;

  Vector diagonal;
  Vector off;  ///< xy, yz, zx

  static SymmetricBlocks load(const Strips<6>& strips, int lane) {
    return {P::load(strips.data(), lane), P::load(&strips[3], lane)};
  }

  void store(Strips<6>& strips, int lane) const {
    P::store(diagonal, strips.data(), lane);
    P::store(off, &strips[3], lane);
  }

  Vector operator*(const Vector& v) const {
    return {dot(v, {diagonal.x, off.x, off.z}), dot(v, {off.x, diagonal.y, off.y}),
            dot(v, {off.z, off.y, diagonal.z})};
  }

  /// Inverts each block + damping I within its node's free directions, with zeros in the others.
  SymmetricBlocks inverse(float damping, const Vector& free) const {
    constexpr float kSafety = 1e-3F;  // keeps a nearly singular block invertible in a float
    const auto shift = damping + kSafety * (diagonal.x + diagonal.y + diagonal.z);
    const Vector d = diagonal + Vector{shift, shift, shift};
    const auto xy = off.x * free.x * free.y;
    const auto yz = off.y * free.y * free.z;
    const auto zx = off.z * free.z * free.x;
    const Vector cofactors{d.y * d.z - yz * yz, yz * zx - xy * d.z, xy * yz - zx * d.y};
    const auto scale = 1 / dot(cofactors, {d.x, xy, zx});
    return {scale * Vector{free.x * cofactors.x, free.y * (d.z * d.x - zx * zx),
                           free.z * (d.x * d.y - xy * xy)},
            scale * Vector{cofactors.y, zx * xy - yz * d.x, cofactors.z}};
  }
};

/// Preconditions each node by the inverse of its own block. See ConjugateGradient.
class BlockJacobi {
 public:
  using Factors = Strips<6>;  ///< the inverse of each block: xx, yy, zz, xy, yz, zx

  void prepare(const LinearSystem& system);

  template <class P>
  void factor(P /*packs*/, const LinearSystem& system, int slice, int lane,
              Factors& factors) const {
    const auto wall_slots = static_cast<unsigned>(kQuad * system.unknowns.nodes.walls);
    const unsigned* slots = &system.matrix.rows().slots(slice)[lane];
    auto free = P::gather(floats(system.unknowns.freedom), slots);
    for (int k = 0; wall_slots > 0 && k < P::kWidth; ++k) {
      if (slots[k] < wall_slots) free.x[k] = 0;  // left to finish()
    }
    const auto blocks = SymmetricBlocks<P>::load(system.matrix.blocks()[slice], lane);
    blocks.inverse(system.damping, free).store(factors, lane);
  }

  template <class P>
  auto apply(P /*packs*/, const Factors& factors, int lane,
             const typename P::Vector& residual) const {
    return SymmetricBlocks<P>::load(factors, lane) * residual;
  }

  /// A wall's residual is the sum of the ranks' shares.
  template <class Slices>
  double finish(const LinearSystem& system, const Slices& slices,
                std::vector<Quad>& preconditioned) const {
    if (wall_rows_.empty()) return 0;
    std::vector<double> shares;
    shares.reserve(wall_rows_.size());
    for (const WallRow& row : wall_rows_) shares.push_back(slices[row.slice].residual[0][row.lane]);
    std::vector<double> totals = shares;
    system.communicator.sum_each(totals);
    double size = 0;
    for (std::size_t node = 0; node < totals.size(); ++node) {
      const double move = totals[node] / wall_rows_[node].stiffness;
      preconditioned[node] = quad({move, 0, 0});
      size += move * shares[node];
    }
    return size;
  }

 private:
  /// A driven wall's node, of which every rank holds a share.
  struct WallRow {
    int slice;
    int lane;
    double stiffness;  ///< over all ranks
  };

  std::vector<WallRow> wall_rows_;
};

}  // namespace powderpress
