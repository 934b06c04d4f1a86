#pragma once

// A network's cells, and the geometry of their faces at a displacement. Only the neighbours of a
// cell are stored. All else is worked out when needed, a batch of cells at a time, as that costs
// less than fetching it would.

#include <algorithm>
#include <array>
#include <vector>

#include "law/pores.h"
#include "solver/linear/packs.h"
#include "solver/terms/walls.h"

namespace powderpress {

/// A cell's faces are padded to a multiple of this, with ones towards the fixed node.
constexpr int kFacesAtOnce = 8;

/// A cell that is under pressure or nearly so, as it was at home.
struct HomeCell {
  CellLaw law;
  double squeeze;
  unsigned slot;
  int first_face;  ///< those at walls lead
  int faces;
  int first_wall;  ///< in CellMesh::cell_walls
  int walls;
  float radius;         ///< of the sphere that the faces cut
  float secant_memory;  ///< as a contact's
  float open_faces;     ///< its share of the faces that bear load where no flat touches
  int in_whole;         ///< for a patch: the cell's index in the network that it was cut from
};

/// A particle at home. Its centre is in fixed point and may wrap around, since only differences
/// between neighbours count, and those are then as precise in a large bed as in a small one.
struct alignas(16) Site {
  std::array<unsigned, 3> centre{};
  float solid_radius = 0;  ///< zero for the fixed node, which is out of every cell's reach
};

struct CellMesh {
  bool has_cells = false;  ///< on any rank
  std::vector<HomeCell> cells;
  std::vector<unsigned> cell_neighbours;  ///< by face: the slot of the particle across it
  std::vector<WallLink> cell_walls;       ///< whose yield_distance is the distance at home
  std::vector<Site> sites;                ///< by node
  float site_step = 1;                    ///< the unit of their centres

  /// Below this pressure, springs for a cell's faces cost more than the iterations that they save.
  float face_spring_pressure = 1;

  float solid_radius(const HomeCell& cell) const { return sites[cell.slot / kQuad].solid_radius; }
};

/// A cell's sphere at some displacement.
struct CellShape {
  float radius;
  float faces;     ///< that cut it
  float swelling;  ///< of the cell's volume since home
};

/// The faces of a run of cells.
class FaceBatch {
 public:
  enum Name {
    kBranch,                  ///< at home, from the other centre to the cell's
    kRelative = kBranch + 3,  ///< the displacement of the cell against the other particle
    kOwnRadius = kRelative + 3,
    kOtherRadius,
    kNormal,                   ///< towards the cell
    kCurvature = kNormal + 3,  ///< sideways stiffness per unit of push
    kHeight,                   ///< at home
    kRise,                     ///< of the height since home
    kSlope,                    ///< of the height against the distance
    kGradient,                 ///< of the cell's volume against the distance
    kTravel,                   ///< at a wall: see Touch
    kColumns
  };

  /// Takes cells from `first` on, as many as suit the cache. Returns the index after the last.
  int measure(const Network& network, const std::vector<Quad>& displacement, int first);

  /// Also finds the gradients of the cell's faces.
  CellShape fit(const HomeCell& cell, float solid_radius);

  /// A column, from a cell's first face on.
  float* of(const HomeCell& cell, int name) {
    return values_.data() + static_cast<std::ptrdiff_t>(name) * stride_ +
           (cell.first_face - first_face_);
  }

 private:
  template <class P>
  void gather(P packs, const CellMesh& mesh, const float* displacement, const HomeCell& cell);
  void measure_walls(const Network& network, const std::vector<Quad>& displacement,
                     const HomeCell& cell);

  int first_face_ = 0;
  int stride_ = 0;
  Buffer<float> values_;
};

/// Calls kernel(packs) with packs that divide a cell's faces.
template <class Kernel>
auto with_face_packs(Kernel kernel) {
  return with_packs(
      [&](auto packs) { return kernel(Packs<std::min(decltype(packs)::kWidth, kFacesAtOnce)>{}); });
}

}  // namespace powderpress
