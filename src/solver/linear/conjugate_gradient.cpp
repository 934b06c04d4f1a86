#include "solver/linear/conjugate_gradient.h"

#include <algorithm>
#include <cmath>

#include "solver/linear/packs.h"

namespace powderpress {
namespace {

// The model holds only until some contact changes state, so a close solution would be wasted.
constexpr double kReduction = 0.3;
constexpr int kMostProducts = 50;

/// The residual is weighed by each node's compliance, so it hardly shows how a cluster of hard
/// particles is to move among soft ones. Such a blend is solved this many times more closely.
double thoroughness(double contrast) {
  constexpr double kMildContrast = 10;
  constexpr double kMost = 30;
  return std::clamp(std::pow(contrast / kMildContrast, 0.25), 1.0, kMost);
}

constexpr int kSlicesAhead = 3;  // for prefetching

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

}  // namespace

ConjugateGradient::Result ConjugateGradient::solve(Unknowns& unknowns, SpringMatrix& matrix,
                                                   float damping, const std::vector<Quad>& force,
                                                   Communicator& communicator,
                                                   std::vector<Quad>& step) {
  const Rows& rows = matrix.rows();
  slices_.resize(rows.slices());
  assign_zeros(preconditioned_, unknowns.nodes.count());
  find_wall_rows(unknowns.nodes.walls, matrix, damping, communicator);
  const double own_size = with_packs(
      [&](auto packs) { return start(packs, unknowns, matrix, damping, floats(force)); });
  const Result result = iterate(unknowns, matrix, damping, own_size, communicator);

  assign_zeros(step, unknowns.nodes.count());
  with_packs([&](auto packs) {
    using P = decltype(packs);
    for (int s = 0; s < rows.slices(); ++s) {
      for (int lane = 0; lane < kSlice; lane += P::kWidth)
        P::scatter(P::load(slices_[s].step.data(), lane), floats(step), &rows.slots(s)[lane]);
    }
  });
  return result;
}

ConjugateGradient::Result ConjugateGradient::iterate(Unknowns& unknowns, SpringMatrix& matrix,
                                                     float damping, double own_size,
                                                     Communicator& communicator) {
  const double care = thoroughness(unknowns.contrast);
  const double reduction = kReduction / care;
  double first_size = 0;
  double last_size = 0;
  double last_alpha = 0;
  for (int iteration = 1;; ++iteration) {
    own_size += precondition_walls(communicator);
    unknowns.halo.update(&preconditioned_[unknowns.nodes.of(0)], unknowns.nodes.stride);
    std::array sums{own_size, matrix.multiply(preconditioned_, damping)};
    communicator.sum_each(sums);

    const double size = sums[0];
    const bool is_first = iteration == 1;
    if (!(size > 0)) return {iteration, false};
    const double beta = is_first ? 0 : size / last_size;
    const double curvature = sums[1] - (is_first ? 0 : beta * size / last_alpha);
    const bool convex = curvature > 0;
    if (!convex && !is_first) return {iteration, true};

    const double alpha = convex ? size / curvature : 1;
    own_size = with_packs([&](auto packs) {
      return advance(packs, matrix, static_cast<float>(alpha), static_cast<float>(beta));
    });
    if (is_first) first_size = size;
    if (!convex || size < reduction * reduction * first_size || iteration >= care * kMostProducts)
      return {iteration, !convex};
    last_size = size;
    last_alpha = alpha;
  }
}

template <class P>
double ConjugateGradient::start(P /*packs*/, const Unknowns& unknowns, const SpringMatrix& matrix,
                                float damping, const float* force) {
  const auto wall_slots = static_cast<unsigned>(kQuad * unknowns.nodes.walls);
  typename P::Pack size{};
  for (int s = 0; s < slices_.size(); ++s) {
    Slice& slice = slices_[s];
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      const unsigned* slots = &matrix.rows().slots(s)[lane];
      auto free = P::gather(floats(unknowns.freedom), slots);
      for (int k = 0; wall_slots > 0 && k < P::kWidth; ++k) {
        if (slots[k] < wall_slots) free.x[k] = 0;  // left to precondition_walls()
      }
      const auto inverse =
          SymmetricBlocks<P>::load(matrix.blocks()[s], lane).inverse(damping, free);
      const auto residual = P::gather(force, slots);
      const auto preconditioned = inverse * residual;
      inverse.store(slice.inverse, lane);
      P::store(residual, slice.residual.data(), lane);
      for (Strips<3>* vector : {&slice.direction, &slice.direction_product, &slice.step})
        P::store({}, vector->data(), lane);
      P::scatter(preconditioned, floats(preconditioned_), slots);
      size += dot(preconditioned, residual);
    }
  }
  return P::total(size);
}

template <class P>
double ConjugateGradient::advance(P /*packs*/, const SpringMatrix& matrix, float alpha,
                                  float beta) {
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
      const auto preconditioned = SymmetricBlocks<P>::load(slice.inverse, lane) * residual;
      P::scatter(preconditioned, by_node, slots);
      size += dot(preconditioned, residual);
    }
  }
  return P::total(size);
}

void ConjugateGradient::find_wall_rows(int walls, const SpringMatrix& matrix, float damping,
                                       Communicator& communicator) {
  wall_rows_.clear();
  for (int node = 0; node < walls; ++node) {
    const int row = matrix.rows().row_of(node);
    const float own = matrix.blocks()[row / kSlice][0][row % kSlice];
    wall_rows_.push_back({row / kSlice, row % kSlice, communicator.sum_of(own + damping)});
  }
}

/// A wall's residual is the sum of the ranks' shares. Returns this rank's share of z . r.
double ConjugateGradient::precondition_walls(Communicator& communicator) {
  if (wall_rows_.empty()) return 0;
  std::vector<double> shares;
  shares.reserve(wall_rows_.size());
  for (const WallRow& row : wall_rows_) shares.push_back(slices_[row.slice].residual[0][row.lane]);
  std::vector<double> totals = shares;
  communicator.sum_each(totals);
  double size = 0;
  for (std::size_t node = 0; node < totals.size(); ++node) {
    const double move = totals[node] / wall_rows_[node].stiffness;
    preconditioned_[node] = quad({move, 0, 0});
    size += move * shares[node];
  }
  return size;
}

}  // namespace powderpress
