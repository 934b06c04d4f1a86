#pragma once

#include <vector>

#include "solver/extra_springs.h"
#include "solver/normal_springs.h"

namespace powderpress {

/// The second derivative H in the trust region's quadratic model: springs for each closed contact.
class Hessian {
 public:
  /// Builds the springs, and lets the network's memories fade.
  void assemble(Network& network, const Forces& forces);

  const Rows& rows() const { return rows_; }
  int springs() const { return normal_.count(); }

  /// This rank's share of H's diagonal blocks, less the sideways stiffness of normal forces.
  /// By slice: xx, yy, zz, xy, yz, zx.
  const Buffer<Strips<6>>& blocks() const { return blocks_; }

  /// Makes product() (H + damping I) `move`, and returns this rank's share of its dot product with
  /// `move`. Ghosts in `move` must be up to date.
  double multiply(const std::vector<Quad>& move, float damping);

  /// By slice.
  const Buffer<Strips<3>>& product() const { return product_; }

 private:
  template <class P>
  void fill_columns(P packs);

  template <class P>
  double multiply_rows(P packs, const float* move, float damping, const float* extra_product);

  NormalSprings normal_;
  ExtraSprings extra_;

  // The rows hold the x, y, z and t of each normal spring as 16-bit multiples of these steps. A
  // product is limited by the bytes that it reads, and a model needs no more precision.
  Rows rows_;
  float vector_step_ = 0;
  float sideways_step_ = 0;

  Buffer<Strips<6>> blocks_;
  Buffer<Strips<3>> product_;
};

}  // namespace powderpress
