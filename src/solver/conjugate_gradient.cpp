#include "solver/conjugate_gradient.h"

#include <array>

#include "solver/knob.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

using Vectors = ConjugateGradient::Vectors;

constexpr Quad kAxes{1, 1, 1, 0};

/// The inverse of block + damping I within the free directions; zero in the others.
Block invert(const Block& block, float damping, unsigned freedom) {
  constexpr float kSafety = 1e-3F;  // keeps a nearly singular block invertible in single precision
  static constexpr std::array<Quad, 8> kMasks{Quad{0, 0, 0, 0}, Quad{1, 0, 0, 0}, Quad{0, 1, 0, 0},
                                              Quad{1, 1, 0, 0}, Quad{0, 0, 1, 0}, Quad{1, 0, 1, 0},
                                              Quad{0, 1, 1, 0}, Quad{1, 1, 1, 0}};
  const Quad free = kMasks[freedom & 7U];
  const Quad d = kAxes * (block.diagonal + damping + kSafety * sum_everywhere(block.diagonal));
  const Quad o = block.off_diagonal * free * yzx(free);
  const Block cofactors{yzx(d) * zxy(d) - yzx(o) * yzx(o), yzx(o) * zxy(o) - o * zxy(d)};
  const float determinant = d[0] * cofactors.diagonal[0] + o[0] * cofactors.off_diagonal[0] +
                            o[2] * cofactors.off_diagonal[2];
  const float scale = 1 / determinant;
  return {scale * free * cofactors.diagonal, scale * cofactors.off_diagonal};
}

POWDERPRESS_KERNEL void start(const Network& network, const Block* diagonal, float damping,
                              const Vec3* force, double force_unit, Vectors& v) noexcept {
  const Nodes nodes = network.nodes;
  for (int i = 0; i < nodes.movers; ++i) {
    for (int k = 0; k < nodes.stride; ++k) {
      const int node = nodes.of(i) + k;
      v.inverse[node] = invert(diagonal[node], damping, network.freedom[i] >> (3 * k));
    }
  }
  for (int node = 0; node < nodes.unknown(); ++node) {
    v.residual[node] = quad(force_unit * force[node]);
    v.preconditioned[node] = v.inverse[node] * v.residual[node];
    v.product[node] = damping * v.preconditioned[node];
  }
}

/// One pass for all the vector updates. It leaves the damping's part of the next product.
POWDERPRESS_KERNEL void advance(Vectors& v, int count, float alpha, float beta, float damping,
                                Quad* __restrict step) noexcept {
  Quad* __restrict residual = v.residual.data();
  Quad* __restrict preconditioned = v.preconditioned.data();
  Quad* __restrict product = v.product.data();
  Quad* __restrict direction = v.direction.data();
  Quad* __restrict direction_product = v.direction_product.data();
  const Block* __restrict inverse = v.inverse.data();
  for (int node = 0; node < count; ++node) {
    const Quad p = preconditioned[node] + beta * direction[node];
    const Quad q = product[node] + beta * direction_product[node];
    const Quad r = residual[node] - alpha * q;
    const Quad z = inverse[node] * r;
    step[node] += alpha * p;
    direction[node] = p;
    direction_product[node] = q;
    residual[node] = r;
    preconditioned[node] = z;
    product[node] = damping * z;
  }
}

/// The products of `preconditioned` with `residual` and with `product`.
POWDERPRESS_KERNEL void dot_products(const Vectors& v, int count, double* sums) noexcept {
  const auto* z = reinterpret_cast<const float*>(v.preconditioned.data());
  const auto* r = reinterpret_cast<const float*>(v.residual.data());
  const auto* w = reinterpret_cast<const float*>(v.product.data());
  float zr = 0;
  float zw = 0;
#pragma omp simd reduction(+ : zr, zw)
  for (int k = 0; k < 4 * count; ++k) {
    zr += z[k] * r[k];
    zw += z[k] * w[k];
  }
  sums[0] = zr;
  sums[1] = zw;
}

}  // namespace

ConjugateGradient::Result ConjugateGradient::solve(Network& network, const Hessian& hessian,
                                                   float damping, const Forces& forces,
                                                   double force_unit, Communicator& communicator,
                                                   std::vector<Quad>& step) {
  const Nodes& nodes = network.nodes;
  prepare(network, hessian, damping, forces, force_unit, communicator);
  step.assign(nodes.count(), Quad{});

  const int most = KNOB(CGMAX, 50);
  const double eta = KNOB(ETA, 0.35);
  const double nash = KNOB(NASH, 0);
  double gain = 0;
  double first_size = 0;
  double last_size = 0;
  double last_alpha = 0;
  for (int iteration = 1;; ++iteration) {
    share_wall_nodes(nodes.walls, damping, communicator);
    network.halo.update(&vectors_.preconditioned[nodes.of(0)], nodes.stride);
    hessian.add_product(vectors_.preconditioned.data(), vectors_.product.data());
    std::array<double, 2> sums{};
    dot_products(vectors_, nodes.unknown(), sums.data());
    communicator.sum_each(sums);

    const double size = sums[0];
    const bool is_first = iteration == 1;
    if (!(size > 0)) return {iteration, false};
    const double beta = is_first ? 0 : size / last_size;
    const double curvature = sums[1] - (is_first ? 0 : beta * size / last_alpha);
    const bool convex = curvature > 0;
    if (!convex && !is_first) return {iteration, true};

    const double alpha = convex ? size / curvature : 1;
    advance(vectors_, nodes.unknown(), static_cast<float>(alpha), static_cast<float>(beta), damping,
            step.data());
    if (is_first) first_size = size;
    gain += alpha * size;
    if (!convex || size < eta * eta * first_size || iteration == most || iteration * alpha * size < nash * gain) return {iteration, !convex};
    last_size = size;
    last_alpha = alpha;
  }
}

void ConjugateGradient::prepare(const Network& network, const Hessian& hessian, float damping,
                                const Forces& forces, double force_unit,
                                Communicator& communicator) {
  const Nodes& nodes = network.nodes;
  vectors_.inverse.resize(nodes.unknown());
  vectors_.residual.resize(nodes.unknown());
  vectors_.direction.assign(nodes.unknown(), Quad{});
  vectors_.direction_product.assign(nodes.unknown(), Quad{});
  for (std::vector<Quad>* with_ghosts : {&vectors_.preconditioned, &vectors_.product}) {
    with_ghosts->resize(nodes.unknown());
    with_ghosts->resize(nodes.count(), Quad{});
  }
  for (int node = 0; node < nodes.walls; ++node) {
    const double stiffness = communicator.sum_of(hessian.diagonal()[node].diagonal[0] + damping);
    vectors_.inverse[node] = {quad({1 / stiffness, 0, 0}), Quad{}};
  }
  start(network, hessian.diagonal().data(), damping, forces.on_node.data(), force_unit, vectors_);
}

// Each rank has preconditioned its own share of a wall's residual; the sum is the displacement.
void ConjugateGradient::share_wall_nodes(int walls, float damping, Communicator& communicator) {
  if (walls == 0) return;
  std::vector<double> shares(walls);
  for (int node = 0; node < walls; ++node) shares[node] = vectors_.preconditioned[node][0];
  communicator.sum_each(shares);
  for (int node = 0; node < walls; ++node) {
    vectors_.preconditioned[node] = quad({shares[node], 0, 0});
    vectors_.product[node] = damping * vectors_.preconditioned[node];
  }
}

}  // namespace powderpress
