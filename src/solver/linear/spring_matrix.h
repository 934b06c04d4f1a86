#pragma once

#include <vector>

#include "solver/linear/lanes.h"
#include "solver/linear/rows.h"

namespace powderpress {

/// Springs between two nodes, each with the force v (v . d) + t d for a relative displacement d.
struct AxialSprings {
  /// Positive bounds on the magnitudes of v and t, lane by lane.
  struct alignas(64) Extremes {
    Lanes<float> vector;
    Lanes<float> sideways;
  };

  Buffer<Quad> shapes;  ///< v, with t in the spare lane
  Buffer<Ends> ends;
  int count = 0;
  Extremes extremes{};

  /// Empties the list, with room for so many springs.
  void make_room(int most);
};

/// A symmetric 3 x 3 block for each node.
struct NodeBlocks {
  Buffer<Quad> diagonal;      ///< xx, yy, zz
  Buffer<Quad> off_diagonal;  ///< xy, yz, zx

  void assign_zeros(int nodes);

  /// Adds a b^T, for parallel a and b.
  void add_outer(Quad a, Quad b, unsigned node) {
    diagonal[node] += a * b;
    off_diagonal[node] += a * yzx(b);
  }
};

/// A symmetric matrix H of springs. It stores the axial ones, which are most, in rows. A derived
/// class may have other springs, and multiplies by those itself.
class SpringMatrix {
 public:
  const Rows& rows() const { return rows_; }

  /// This rank's share of H's diagonal blocks, less the t of axial springs.
  /// By slice: xx, yy, zz, xy, yz, zx.
  const Buffer<Strips<6>>& blocks() const { return blocks_; }

  /// Makes product() (H + damping I) `move`, and returns this rank's share of its dot product with
  /// `move`. Ghosts in `move` must be up to date.
  double multiply(const std::vector<Quad>& move, float damping);

  /// By slice.
  const Buffer<Strips<3>>& product() const { return product_; }

 protected:
  /// `others` are the blocks of the other springs, or null without any.
  void store(const Nodes& nodes, AxialSprings& axial, const NodeBlocks* others);

  /// The forces of the other springs under a move, by node; or null without any.
  virtual const float* multiply_others(const std::vector<Quad>& move) = 0;

 private:
  template <class P>
  void fill_columns(P packs, const float* springs, const NodeBlocks* others);

  template <class P>
  double multiply_rows(P packs, const float* move, float damping, const float* other_product);

  // The rows hold the x, y, z and t of each axial spring as 16-bit multiples of these steps. A
  // product is limited by the bytes that it reads, and a model needs no more precision.
  Rows rows_;
  float vector_step_ = 0;
  float sideways_step_ = 0;

  Buffer<Strips<6>> blocks_;
  Buffer<Strips<3>> product_;
};

}  // namespace powderpress
