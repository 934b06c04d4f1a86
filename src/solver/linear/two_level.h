#pragma once

#include <vector>

#include "solver/linear/block_jacobi.h"

namespace powderpress {

/// Block Jacobi and, where the unknowns ask for it, the moves of their Multigrid on top. That ends
/// at a rank's boundary, so on several ranks the move of the whole bed is added too.
class TwoLevel : public BlockJacobi {
 public:
  void prepare(const LinearSystem& system);

  template <class Slices>
  double finish(const LinearSystem& system, const Slices& slices,
                std::vector<Quad>& preconditioned) {
    const double size = BlockJacobi::finish(system, slices, preconditioned);
    if (!system.unknowns.uses_multigrid) return size;
    assign_zeros(forces_, system.unknowns.multigrid.aggregates() + kSlice);
    with_packs([&](auto packs) {
      for (int s = 0; s < slices.size(); ++s)
        sum_by_aggregate(packs, slices[s].residual, aggregates_[s]);
    });
    return size + add_coarse_moves(system, preconditioned);
  }

 private:
  template <class P>
  void sum_by_aggregate(P /*packs*/, const Strips<3>& residual, const Strip<int>& aggregates) {
    Quad* forces = forces_.data();
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      alignas(64) std::array<Quad, P::kWidth> quads;
      P::unpack(P::load(residual.data(), lane), quads.data());
#pragma GCC unroll 16
      for (int k = 0; k < P::kWidth; ++k) forces[aggregates[lane + k]] += quads[P::place_of(k)];
    }
  }

  double add_coarse_moves(const LinearSystem& system, std::vector<Quad>& preconditioned);
  Quad move_of_whole(const LinearSystem& system) const;

  /// By slice. A row that belongs to none has a spare one for its lane, so as not to wait for the
  /// sums of its like.
  Buffer<Strip<int>> aggregates_;
  std::vector<Quad> forces_;  ///< by aggregate
  std::vector<Quad> moves_;
  Vec3 stiffness_of_whole_;
};

}  // namespace powderpress
