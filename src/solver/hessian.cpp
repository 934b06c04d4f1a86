#include "solver/hessian.h"

#include "solver/packs.h"

namespace powderpress {

void Hessian::assemble(Network& network, const Forces& forces) {
  normal_.begin(network);
  extra_.begin(network);
  for (int t = 0; t < network.links.size(); ++t) {
    alignas(64) Lanes<float> stiffness;
    forces.links.prefetch(t + 1);
    normal_.add(network.links[t], forces.links[t], stiffness);
    extra_.add(network, forces, t, stiffness);
  }
  rows_.arrange(network.nodes, normal_.ends(), normal_.count());
  blocks_.resize(rows_.slices());
  product_.resize(rows_.slices());
  vector_step_ = normal_.largest_vector() / kLargestShort;
  sideways_step_ = normal_.largest_sideways() / kLargestShort;
  with_packs([&](auto packs) { fill_columns(packs); });
}

/// Puts the springs themselves in place of their slots in the rows, and sums the blocks.
template <class P>
void Hessian::fill_columns(P /*packs*/) {
  const auto* springs = reinterpret_cast<const float*>(normal_.springs());
  const float per_vector = 1 / vector_step_;
  const float per_sideways = 1 / sideways_step_;
  for (int slice = 0; slice < rows_.slices(); ++slice) {
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      typename P::Vector diagonal;
      typename P::Vector off_diagonal;
      if (!extra_.empty()) {
        const unsigned* slots = &rows_.slots(slice)[lane];
        diagonal = P::gather(floats(extra_.blocks().diagonal), slots);
        off_diagonal = P::gather(floats(extra_.blocks().off_diagonal), slots);
      }
      for (int c = rows_.begin(slice); c < rows_.begin(slice + 1); ++c) {
        auto& words = rows_.columns()[c].spring;
        const auto [x, y, z, sideways] = P::gather_four(springs, &words[0][lane]);
        P::store_shorts(per_vector * x, per_vector * y, &words[0][lane]);
        P::store_shorts(per_vector * z, per_sideways * sideways, &words[1][lane]);
        diagonal += {x * x, y * y, z * z};
        off_diagonal += {x * y, y * z, z * x};
      }
      P::store(diagonal, blocks_[slice].data(), lane);
      P::store(off_diagonal, &blocks_[slice][3], lane);
    }
  }
}

double Hessian::multiply(const std::vector<Quad>& move, float damping) {
  const float* extra_product = extra_.empty() ? nullptr : floats(extra_.multiply(move));
  return with_packs(
      [&](auto packs) { return multiply_rows(packs, floats(move), damping, extra_product); });
}

template <class P>
double Hessian::multiply_rows(P /*packs*/, const float* move, float damping,
                              const float* extra_product) {
  using Vector = typename P::Vector;
  constexpr int kColumnsAhead = 16;
  const float vector_unit = vector_step_ / kShortGain;
  const auto along_unit = P::everywhere(vector_unit * vector_unit);
  const auto across_unit = P::everywhere(sideways_step_ / kShortGain);
  typename P::Pack work{};
  for (int slice = 0; slice < rows_.slices(); ++slice) {
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      const unsigned* slots = &rows_.slots(slice)[lane];
      const Vector own = P::gather(move, slots);
      Vector along;
      Vector across;
      for (int c = rows_.begin(slice); c < rows_.begin(slice + 1); ++c) {
        rows_.columns().prefetch(c + kColumnsAhead);
        const Rows::Column& column = rows_.columns()[c];
        const Vector relative = own - P::gather(move, &column.other_end[lane]);
        const auto [x, y] = P::load_shorts(&column.spring[0][lane]);
        const auto [z, sideways] = P::load_shorts(&column.spring[1][lane]);
        const Vector spring{x, y, z};
        along += dot(spring, relative) * spring;
        across += sideways * relative;
      }
      Vector force = P::everywhere(damping) * own + along_unit * along + across_unit * across;
      if (extra_product != nullptr) force += P::gather(extra_product, slots);
      P::store(force, product_[slice].data(), lane);
      work += dot(own, force);
    }
  }
  return P::total(work);
}

}  // namespace powderpress
