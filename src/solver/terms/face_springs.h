#pragma once

#include <vector>

#include "solver/terms/cell_faces.h"

namespace powderpress {

/// The part of the cells' Hessian that comes from their shape, -p (Hessian of V). It has a spring
/// for each face and, where the sphere's radius X follows its n faces, the term -2 pi p X / (n - 2)
/// (grad sum h)^2.
class FaceSprings {
 public:
  struct Face {
    Quad normal;  ///< spare: the slope of the height
    float along;  ///< the stiffness, less that sideways
    float sideways;
    unsigned slot;
  };

  /// A face at a driven wall.
  struct Drive {
    int face;
    int wall_node;
    float travel;
  };

  struct Cell {
    unsigned slot;
    int faces_end;
    int drives_end;
    float softening;  ///< against a change in the sum of the heights
  };

  void clear();

  /// Takes those cells of a group that are given a pressure, at the network's displacement.
  void add(const Network& network, const CellGroup& group, const CellLanes<float>& pressures,
           NodeBlocks& blocks);

  void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const;

 private:
  void add_faces(const Network& network, int cell, float pressure, NodeBlocks& blocks);
  Face spring_of(int face, int lane, float pressure);

  FaceBatch batch_;
  std::vector<Cell> cells_;
  std::vector<Face> faces_;
  std::vector<Drive> drives_;
};

}  // namespace powderpress
