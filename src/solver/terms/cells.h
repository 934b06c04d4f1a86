#pragma once

#include <vector>

#include "solver/terms/cell_gradients.h"
#include "solver/terms/face_springs.h"
#include "solver/terms/volume_springs.h"

namespace powderpress {

/// The pressure in particles' cells. A cell's energy depends on all its neighbours at once, so this
/// term works cell by cell and not on the tiles of contacts. Each rank has the cells of its own
/// particles, and owes their ghosts the forces on them.
struct Cells : Term {
  using Coefficients = CellMesh;

  struct State {
    double squeeze = 0;
    CellResponse response;
  };

  /// What a particle's walls feel of its cell.
  struct Push {
    float pressure;
    float radius;
  };

  struct States {
    Buffer<Push> pushes;  ///< by first node; zero for a cell without a wall
    Buffer<State> cells;
    Buffer<GradientColumn> gradients;   ///< by column; of the groups in which a cell is stiff
    std::vector<float> wall_gradients;  ///< by face at a wall, against the wall's position
    FaceBatch face_batch;               ///< work space
  };

  /// For each cell, k grad V grad V^T; and under a high pressure, FaceSprings.
  class Springs : public SpringHooks {
   public:
    static constexpr double kShareOfGhosts = 1;

    bool begin(const Network& network);
    void add_rest(Network& network, const Forces& forces, NodeBlocks& blocks);
    bool empty() const { return network_ == nullptr; }
    void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const;
    void finish_product(Buffer<Quad>& forces) const;

   private:
    void add_group(const CellGroup& group, NodeBlocks& blocks);
    bool is_driven(const ReferenceCell& cell) const;
    void add_volume(int index, float root_of_stiffness);

    Network* network_ = nullptr;
    const Forces* forces_ = nullptr;
    VolumeSprings volumes_;
    FaceSprings faces_;
  };

  static bool acts(const Network& network);
  static void pose(const ReferenceBed& reference, Network& network);
  static void size_states(const Network& network, Forces& forces);
  static void prepare(const WholePass& pass);
  static void add_reactions(const Network& network, const Forces& forces,
                            std::vector<double>& on_wall);
  static void surround(const Network& whole, Cut& cut, Network& part);
  static void extract(const Network& whole, const Cut& cut, Network& part);
  static void merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                    Forces& forces);
};

}  // namespace powderpress
