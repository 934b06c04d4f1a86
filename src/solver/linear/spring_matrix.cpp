#include "solver/linear/spring_matrix.h"

#include <algorithm>

#include "solver/linear/packs.h"

namespace powderpress {

void AxialSprings::make_room(int most) {
  constexpr float kNegligible = 1e-8F;
  shapes.resize(most + 1);  // for the spring that pads the rows
  ends.resize(most + 1);
  count = 0;
  extremes.vector.fill(kNegligible);
  extremes.sideways.fill(kNegligible);
}

void NodeBlocks::assign_zeros(int nodes) {
  diagonal.assign_zeros(nodes);
  off_diagonal.assign_zeros(nodes);
}

void SpringMatrix::store(const Nodes& nodes, AxialSprings& axial, const NodeBlocks* others) {
  const auto step_for = [](const Lanes<float>& bounds) {
    return *std::max_element(bounds.begin(), bounds.end()) / kLargestShort;
  };
  axial.shapes[axial.count] = Quad{};
  rows_.arrange(nodes, axial.ends.data(), axial.count);
  blocks_.resize(rows_.slices());
  product_.resize(rows_.slices());
  vector_step_ = step_for(axial.extremes.vector);
  sideways_step_ = step_for(axial.extremes.sideways);
  with_packs([&](auto packs) { fill_columns(packs, floats(axial.shapes), others); });
}

/// Puts the springs themselves in place of their slots in the rows, and sums the blocks.
template <class P>
void SpringMatrix::fill_columns(P /*packs*/, const float* springs, const NodeBlocks* others) {
  const float per_vector = 1 / vector_step_;
  const float per_sideways = 1 / sideways_step_;
  for (int slice = 0; slice < rows_.slices(); ++slice) {
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      typename P::Vector diagonal;
      typename P::Vector off_diagonal;
      if (others != nullptr) {
        const unsigned* slots = &rows_.slots(slice)[lane];
        diagonal = P::gather(floats(others->diagonal), slots);
        off_diagonal = P::gather(floats(others->off_diagonal), slots);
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

double SpringMatrix::multiply(const std::vector<Quad>& move, float damping) {
  const float* other_product = multiply_others(move);
  return with_packs(
      [&](auto packs) { return multiply_rows(packs, floats(move), damping, other_product); });
}

template <class P>
double SpringMatrix::multiply_rows(P /*packs*/, const float* move, float damping,
                                   const float* other_product) {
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
      if (other_product != nullptr) force += P::gather(other_product, slots);
      P::store(force, product_[slice].data(), lane);
      work += dot(own, force);
    }
  }
  return P::total(work);
}

}  // namespace powderpress
