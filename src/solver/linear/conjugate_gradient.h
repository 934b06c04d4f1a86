#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "solver/linear/linear_solver.h"
#include "solver/linear/packs.h"

namespace powderpress {

/// Preconditioned conjugate gradients in Chronopoulos and Gear's arrangement, in which an iteration
/// needs one reduction.
///
/// The preconditioner takes the residual r to z in two parts. What is local to a node is fused into
/// the pass that updates r, so that the vectors are read once. What is not follows that pass.
///
///     Factors                                       what it keeps for a slice of rows
///     prepare(system)                               collective, and first
///     factor(packs, system, slice, lane, factors)   for a pack of rows
///     apply(packs, factors, lane, r)                returns their z
///     finish(system, slices, z)                     collective; adds to z, which is by node, and
///                                                   returns this rank's share of that change . r
template <class Preconditioner>
class ConjugateGradient final : public LinearSolver {
 public:
  Result solve(const LinearSystem& system, std::vector<Quad>& step) override;

 private:
  /// The vectors of the iteration, for one slice of the matrix's rows.
  struct Slice {
    Strips<3> residual;
    Strips<3> direction;
    Strips<3> direction_product;
    Strips<3> step;
    typename Preconditioner::Factors factors;
  };

  Result iterate(const LinearSystem& system, double own_size);

  // These two precondition the residual, and return this rank's share of z . r.
  template <class P>
  double start(P packs, const LinearSystem& system);
  template <class P>
  double advance(P packs, const SpringMatrix& matrix, float alpha, float beta);

  Preconditioner preconditioner_;
  Buffer<Slice> slices_;
  std::vector<Quad> preconditioned_;  ///< by node
};

template <class Preconditioner>
LinearSolver::Result ConjugateGradient<Preconditioner>::solve(const LinearSystem& system,
                                                              std::vector<Quad>& step) {
  const Rows& rows = system.matrix.rows();
  slices_.resize(rows.slices());
  assign_zeros(preconditioned_, system.unknowns.nodes.count());
  preconditioner_.prepare(system);
  const Result result =
      iterate(system, with_packs([&](auto packs) { return start(packs, system); }));

  assign_zeros(step, system.unknowns.nodes.count());
  with_packs([&](auto packs) {
    using P = decltype(packs);
    for (int s = 0; s < rows.slices(); ++s) {
      for (int lane = 0; lane < kSlice; lane += P::kWidth)
        P::scatter(P::load(slices_[s].step.data(), lane), floats(step), &rows.slots(s)[lane]);
    }
  });
  return result;
}

template <class Preconditioner>
LinearSolver::Result ConjugateGradient<Preconditioner>::iterate(const LinearSystem& system,
                                                                double own_size) {
  Unknowns& unknowns = system.unknowns;
  const Tuning::Linear& tuning = unknowns.tuning.linear;
  const double care =
      std::clamp(std::pow(unknowns.contrast / tuning.mild_contrast, tuning.contrast_exponent), 1.0,
                 tuning.most_thoroughness);
  const double reduction = tuning.reduction / care;
  double first_size = 0;
  double last_size = 0;
  double last_alpha = 0;
  for (int iteration = 1;; ++iteration) {
    own_size += preconditioner_.finish(system, slices_, preconditioned_);
    unknowns.halo.update(&preconditioned_[unknowns.nodes.of(0)], unknowns.nodes.stride);
    std::array sums{own_size, system.matrix.multiply(preconditioned_, system.damping)};
    system.communicator.sum_each(sums);

    const double size = sums[0];
    const bool is_first = iteration == 1;
    if (!(size > 0)) return {iteration, false};
    const double beta = is_first ? 0 : size / last_size;
    const double curvature = sums[1] - (is_first ? 0 : beta * size / last_alpha);
    const bool convex = curvature > 0;
    if (!convex && !is_first) return {iteration, true};

    const double alpha = convex ? size / curvature : 1;
    own_size = with_packs([&](auto packs) {
      return advance(packs, system.matrix, static_cast<float>(alpha), static_cast<float>(beta));
    });
    if (is_first) first_size = size;
    if (!convex || size < reduction * reduction * first_size ||
        iteration >= care * tuning.most_products)
      return {iteration, !convex};
    last_size = size;
    last_alpha = alpha;
  }
}

template <class Preconditioner>
template <class P>
double ConjugateGradient<Preconditioner>::start(P packs, const LinearSystem& system) {
  typename P::Pack size{};
  for (int s = 0; s < slices_.size(); ++s) {
    Slice& slice = slices_[s];
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      const unsigned* slots = &system.matrix.rows().slots(s)[lane];
      const auto residual = P::gather(floats(system.force), slots);
      preconditioner_.factor(packs, system, s, lane, slice.factors);
      const auto preconditioned = preconditioner_.apply(packs, slice.factors, lane, residual);
      P::store(residual, slice.residual.data(), lane);
      for (Strips<3>* vector : {&slice.direction, &slice.direction_product, &slice.step})
        P::store({}, vector->data(), lane);
      P::scatter(preconditioned, floats(preconditioned_), slots);
      size += dot(preconditioned, residual);
    }
  }
  return P::total(size);
}

template <class Preconditioner>
template <class P>
double ConjugateGradient<Preconditioner>::advance(P packs, const SpringMatrix& matrix, float alpha,
                                                  float beta) {
  constexpr int kSlicesAhead = 3;  // for prefetching
  float* by_node = floats(preconditioned_);
  typename P::Pack size{};
  // Backwards, to begin with what the product left in the cache and end with what it needs first.
  for (int s = slices_.size() - 1; s >= 0; --s) {
    Slice& slice = slices_[s];
    slices_.prefetch(s - kSlicesAhead);
    matrix.product().prefetch(s - kSlicesAhead);
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      const unsigned* slots = &matrix.rows().slots(s)[lane];
      const auto update = [&](Strips<3>& vector, float kept, const typename P::Vector& added) {
        const auto sum = P::everywhere(kept) * P::load(vector.data(), lane) + added;
        P::store(sum, vector.data(), lane);
        return sum;
      };
      const auto direction = update(slice.direction, beta, P::gather(by_node, slots));
      const auto product =
          update(slice.direction_product, beta, P::load(matrix.product()[s].data(), lane));
      update(slice.step, 1, P::everywhere(alpha) * direction);
      const auto residual = update(slice.residual, 1, P::everywhere(-alpha) * product);
      const auto preconditioned = preconditioner_.apply(packs, slice.factors, lane, residual);
      P::scatter(preconditioned, by_node, slots);
      size += dot(preconditioned, residual);
    }
  }
  return P::total(size);
}

}  // namespace powderpress
