#pragma once

#include <array>
#include <cstring>
#include <vector>

#include "solver/terms/face_springs.h"

namespace powderpress {

/// The pressure in particles' cells. A cell's energy depends on all its neighbours at once, so this
/// term works cell by cell and not on the tiles of contacts. Each rank has the cells of its own
/// particles, and owes their ghosts the forces on them.
struct Cells : Term {
  using Coefficients = CellMesh;

  /// Of a cell's volume, against the displacement of one node.
  struct alignas(16) Gradient {
    std::array<float, 3> vector;
    unsigned slot;

    /// With the slot in the spare lane, where it is too small to matter.
    Quad quad() const {
      Quad values;
      std::memcpy(&values, this, sizeof values);
      return values;
    }

    void set(Quad values, unsigned node_slot) {
      std::memcpy(static_cast<void*>(this), &values, sizeof values);
      slot = node_slot;
    }
  };

  /// A cell's gradients are padded with zeros to a multiple of this, which keeps loops predictable.
  static constexpr int kGradientsAtOnce = 4;

  /// Adds the forces of a pressure.
  static void spread(const Gradient* gradients, int count, Quad pressure, float* on_node) {
    for (const Gradient* at = gradients; at < gradients + count; at += kGradientsAtOnce) {
#pragma GCC unroll 4
      for (int k = 0; k < kGradientsAtOnce; ++k)
        at_slot(on_node, at[k].slot) += pressure * at[k].quad();
    }
  }

  struct State {
    double squeeze = 0;
    CellResponse response;
    int gradients = 0;  ///< how many are in use
  };

  struct States {
    std::vector<State> cells;
    Buffer<Gradient> gradients;         ///< by cell: room for one for each face, and its own
    std::vector<float> wall_gradients;  ///< by face at a wall, against the wall's position
    FaceBatch face_batch;               ///< work space
  };

  static int first_gradient(const CellMesh& mesh, int cell) {
    return mesh.cells[cell].first_face + kGradientsAtOnce * cell;
  }

  /// For each cell, k grad V grad V^T; and under a high pressure, FaceSprings.
  class Springs : public Term::Springs {
   public:
    struct Volume {
      const Gradient* gradients;
      int count;
      float stiffness;
      int cell;
    };

    bool begin(const Network& network);
    void add_rest(Network& network, const Forces& forces, NodeBlocks& blocks);
    bool empty() const { return network_ == nullptr; }
    void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const;

   private:
    void add_driven_product(const Volume& volume, const std::vector<Quad>& move,
                            Buffer<Quad>& forces) const;

    Network* network_ = nullptr;
    const Forces* forces_ = nullptr;
    std::vector<Volume> volumes_;
    std::vector<Volume> driven_volumes_;  ///< those that a driven wall bounds
    FaceSprings faces_;
  };

  using Term::make_room;
  static bool acts(const Network& network);
  static void pose(const HomeBed& home, Network& network);
  static void make_room(const Network& network, Forces& forces);
  static void exert(const WholePass& pass);
  static void add_reactions(const Network& network, const Forces& forces,
                            std::vector<double>& on_wall);
  static void surround(const Network& whole, Cut& cut, Network& part);
  static void extract(const Network& whole, const Cut& cut, Network& part);
  static void merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                    Forces& forces);
};

}  // namespace powderpress
