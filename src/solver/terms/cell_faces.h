#pragma once

#include <algorithm>

#include "solver/linear/packs.h"
#include "solver/terms/cell_mesh.h"

namespace powderpress {

/// The spheres of a group of cells at some displacement.
struct CellShapes {
  CellLanes<float> radius;
  CellLanes<float> faces;     ///< that cut it
  CellLanes<float> swelling;  ///< of the cut sphere's volume since the reference configuration
};

/// The geometry of the faces of a group of cells.
class FaceBatch {
 public:
  enum Name {
    kBranch,  ///< in the reference configuration, from the other centre to the cell's
    kRelative = kBranch + 3,  ///< the displacement of the cell against the other particle
    kOwnRadius = kRelative + 3,
    kOtherRadius,
    kNormal,                   ///< towards the cell
    kCurvature = kNormal + 3,  ///< sideways stiffness per unit of push
    kHeight,                   ///< in the reference configuration
    kRise,                     ///< of the height since the reference configuration
    kSlope,                    ///< of the height against the distance
    kGradient,                 ///< of the cell's volume against the distance
    kTravel,                   ///< at a wall: see Touch
    kNarrowing,                ///< the fall of that gradient with the distance
    kFields
  };

  CellShapes measure(const Network& network, const std::vector<Quad>& displacement,
                     const CellGroup& group);

  /// Follows measure().
  void find_narrowing(const CellShapes& shapes);

  /// By face.
  CellLanes<float>* operator[](int name) {
    return &values_[static_cast<std::size_t>(name) * faces_];
  }

 private:
  template <class P>
  void gather(P packs, const CellMesh& mesh, const float* displacement, const CellGroup& group);
  void measure_walls(const Network& network, const std::vector<Quad>& displacement, int cell);

  int faces_ = 0;
  Buffer<CellLanes<float>> values_;
};

/// Calls kernel(packs) with packs that divide a group of cells.
template <class Kernel>
auto with_cell_packs(Kernel kernel) {
  return with_packs([&](auto packs) {
    return kernel(Packs<std::min(decltype(packs)::kWidth, kCellsInGroup)>{});
  });
}

}  // namespace powderpress
