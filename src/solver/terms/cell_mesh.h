#pragma once

// A network's cells. Only the neighbours of a cell are stored. Its faces are worked out when they
// are needed, as that costs less than fetching them would.

#include <array>
#include <vector>

#include "law/pores.h"
#include "solver/terms/walls.h"

namespace powderpress {

/// Cells are taken in groups of so many, one in each lane of a register.
constexpr int kCellsInGroup = 8;

template <class Value>
struct alignas(kCellsInGroup * sizeof(float)) CellLanes : std::array<Value, kCellsInGroup> {};

/// A cell that is under pressure or nearly so, as it was in the reference configuration.
struct ReferenceCell {
  CellLaw law;
  double squeeze;
  float radius;         ///< of the sphere that the faces cut
  float dense_volume;   ///< see dense_volume()
  float secant_memory;  ///< as a contact's
  float open_faces;     ///< its share of the faces that bear load where no flat touches
  float weight;         ///< of its springs: one, or more beside finer particles
  int faces;            ///< those at walls lead
  int first_wall;       ///< in CellMesh::cell_walls
  int walls;
};

/// A particle in the reference configuration. Its centre is in fixed point and may wrap around,
/// since only differences between neighbours count, and those are then as precise in a large bed as
/// in a small one.
struct alignas(16) Site {
  std::array<unsigned, 3> centre{};
  float solid_radius = 0;  ///< zero for the fixed node, which is out of every cell's reach
};

/// The columns of a group of cells. The k-th of [begin, own) has the slot of the particle across
/// each cell's k-th face, or of the fixed node. Column `own` has the slots of the cells themselves.
struct CellGroup {
  int first_cell;
  int cells;
  int begin;
  int own;

  int faces() const { return own - begin; }
};

struct CellMesh {
  bool has_cells = false;  ///< on any rank
  Buffer<ReferenceCell> cells;
  std::vector<CellGroup> cell_groups;
  Buffer<CellLanes<unsigned>> cell_slots;  ///< by column
  std::vector<WallLink>
      cell_walls;           ///< whose yield_distance is the distance in the reference configuration
  std::vector<Site> sites;  ///< by node
  float site_step = 1;      ///< the unit of their centres
  std::vector<int> cells_in_whole;  ///< for a patch: each cell's index where it was cut from

  const CellGroup& group_of(int cell) const { return cell_groups[cell / kCellsInGroup]; }

  /// The slot across a face. The cell's own is at `face` kOwn.
  static constexpr int kOwn = -1;

  int column_of(int cell, int face) const {
    return face == kOwn ? group_of(cell).own : group_of(cell).begin + face;
  }

  unsigned& slot_of(int cell, int face) {
    return cell_slots[column_of(cell, face)][cell % kCellsInGroup];
  }

  unsigned slot_of(int cell, int face) const {
    return cell_slots[column_of(cell, face)][cell % kCellsInGroup];
  }

  float solid_radius(int cell) const { return sites[slot_of(cell, kOwn) / kQuad].solid_radius; }

  void clear_cells();

  /// Gives `cells` their groups and the places of their walls. All slots are set to `padding`.
  void allot_cells(unsigned padding);
};

}  // namespace powderpress
