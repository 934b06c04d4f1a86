#include "solver/conjugate_gradient.h"

#include "support/vectorise.h"

namespace powderpress {
namespace {

using Vectors = ConjugateGradient::Vectors;

// The model holds only until some contact changes state, so a close solution would be wasted.
constexpr double kReduction = 0.3;
constexpr int kMostProducts = 50;

/// The columns of Vectors::inverse.
template <class Float>
struct Symmetric {
  template <class Columns>
  explicit Symmetric(Columns& c)
      : xx(c[0].data()),
        yy(c[1].data()),
        zz(c[2].data()),
        xy(c[3].data()),
        yz(c[4].data()),
        zx(c[5].data()) {}

  Float *xx, *yy, *zz, *xy, *yz, *zx;
};

/// Inverts each block + damping I within its node's free directions, with zeros in the others.
POWDERPRESS_KERNEL void invert_blocks(const float* blocks, const float* freedom, float damping,
                                      int count, Vectors& v) noexcept {
  constexpr float kSafety = 1e-3F;  // keeps a nearly singular block invertible in single precision
  const Symmetric<float> inverse(v.inverse);
  POWDERPRESS_INDEPENDENT
  for (int n = 0; n < count; ++n) {
    const Vec3f free = read(freedom, n);
    const Vec3f plain = read(blocks, 2 * n);
    const Vec3f off = read(blocks, 2 * n + 1);
    const float shift = damping + kSafety * (plain.x + plain.y + plain.z);
    const Vec3f d = plain + Vec3f{shift, shift, shift};
    const float xy = off.x * free.x * free.y;
    const float yz = off.y * free.y * free.z;
    const float zx = off.z * free.z * free.x;
    const Vec3f cofactors{d.y * d.z - yz * yz, yz * zx - xy * d.z, xy * yz - zx * d.y};
    const float scale = 1 / dot(cofactors, {d.x, xy, zx});
    inverse.xx[n] = scale * free.x * cofactors.x;
    inverse.yy[n] = scale * free.y * (d.z * d.x - zx * zx);
    inverse.zz[n] = scale * free.z * (d.x * d.y - xy * xy);
    inverse.xy[n] = scale * cofactors.y;
    inverse.yz[n] = scale * (zx * xy - yz * d.x);
    inverse.zx[n] = scale * cofactors.z;
  }
}

POWDERPRESS_KERNEL void precondition(Vectors& v, int count) noexcept {
  const Symmetric<const float> m(v.inverse);
  const float* residual = floats(v.residual);
  float* preconditioned = floats(v.preconditioned);
  POWDERPRESS_INDEPENDENT
  for (int n = 0; n < count; ++n) {
    const Vec3f r = read(residual, n);
    write(preconditioned, n,
          {dot(r, {m.xx[n], m.xy[n], m.zx[n]}), dot(r, {m.xy[n], m.yy[n], m.yz[n]}),
           dot(r, {m.zx[n], m.yz[n], m.zz[n]})});
  }
}

/// One pass for all the vector updates. It also clears the product for the next one.
POWDERPRESS_KERNEL void advance(Vectors& v, int count, float alpha, float beta, float damping,
                                float* step) noexcept {
  const float* z = floats(v.preconditioned);
  float* r = floats(v.residual);
  float* w = floats(v.product);
  float* p = floats(v.direction);
  float* q = floats(v.direction_product);
#pragma omp simd
  for (int k = 0; k < kQuad * count; ++k) {
    p[k] = z[k] + beta * p[k];
    q[k] = w[k] + damping * z[k] + beta * q[k];
    step[k] += alpha * p[k];
    r[k] -= alpha * q[k];
    w[k] = 0;
  }
}

/// z . r and z . (H + damping I) z, for the preconditioned residual z.
POWDERPRESS_KERNEL void dot_products(const Vectors& v, int count, float damping,
                                     double* sums) noexcept {
  const float* z = floats(v.preconditioned);
  const float* r = floats(v.residual);
  const float* w = floats(v.product);
  float zr = 0;
  float zw = 0;
#pragma omp simd reduction(+ : zr, zw)
  for (int k = 0; k < kQuad * count; ++k) {
    zr += z[k] * r[k];
    zw += z[k] * (w[k] + damping * z[k]);
  }
  sums[0] = zr;
  sums[1] = zw;
}

}  // namespace

ConjugateGradient::Result ConjugateGradient::solve(Network& network, const Hessian& hessian,
                                                   float damping, const std::vector<Quad>& force,
                                                   Communicator& communicator,
                                                   std::vector<Quad>& step) {
  const Nodes& nodes = network.nodes;
  vectors_.residual = force;
  prepare(network, hessian, damping, communicator);
  step.resize(nodes.count());
  clear(step);

  double first_size = 0;
  double last_size = 0;
  double last_alpha = 0;
  for (int iteration = 1;; ++iteration) {
    precondition(vectors_, nodes.unknown());
    share_wall_nodes(nodes.walls, communicator);
    network.halo.update(&vectors_.preconditioned[nodes.of(0)], nodes.stride);
    hessian.add_product(vectors_.preconditioned, vectors_.product);
    std::array<double, 2> sums{};
    dot_products(vectors_, nodes.unknown(), damping, sums.data());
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
            floats(step));
    if (is_first) first_size = size;
    if (!convex || size < kReduction * kReduction * first_size || iteration == kMostProducts)
      return {iteration, !convex};
    last_size = size;
    last_alpha = alpha;
  }
}

void ConjugateGradient::prepare(const Network& network, const Hessian& hessian, float damping,
                                Communicator& communicator) {
  const Nodes& nodes = network.nodes;
  for (std::vector<Quad>* vector : {&vectors_.preconditioned, &vectors_.product,
                                    &vectors_.direction, &vectors_.direction_product}) {
    vector->resize(nodes.count());
    clear(*vector);
  }
  for (std::vector<float>& column : vectors_.inverse) column.resize(nodes.unknown());
  invert_blocks(floats(hessian.blocks()), floats(network.freedom), damping, nodes.unknown(),
                vectors_);
  for (int node = 0; node < nodes.walls; ++node) {
    const double stiffness = communicator.sum_of(hessian.blocks()[node].diagonal[0] + damping);
    vectors_.inverse[0][node] = static_cast<float>(1 / stiffness);
  }
}

// Each rank has preconditioned its own share of a wall's residual; the sum is the displacement.
void ConjugateGradient::share_wall_nodes(int walls, Communicator& communicator) {
  if (walls == 0) return;
  std::vector<double> shares(walls);
  for (int node = 0; node < walls; ++node) shares[node] = vectors_.preconditioned[node][0];
  communicator.sum_each(shares);
  for (int node = 0; node < walls; ++node)
    vectors_.preconditioned[node] = quad({shares[node], 0, 0});
}

}  // namespace powderpress
