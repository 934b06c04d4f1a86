#include "solver/terms/face_springs.h"

#include <algorithm>

#include "solver/terms/network.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

constexpr auto kAreaPerHeight2 = static_cast<float>(2 * kPi);

POWDERPRESS_KERNEL void add_face_products(const std::vector<FaceSprings::Cell>& cells,
                                          const FaceSprings::Face* faces,
                                          const FaceSprings::Drive* drives, const float* move,
                                          float* __restrict result) noexcept {
  int first_face = 0;
  int first_drive = 0;
  for (const FaceSprings::Cell& cell : cells) {
    const Quad own = at_slot(move, cell.slot);
    Quad rise{};
    for (int f = first_face; cell.softening != 0 && f < cell.faces_end; ++f)
      rise += spare_everywhere(faces[f].normal) * faces[f].normal *
              (own - at_slot(move, faces[f].slot));
    for (int d = first_drive; d < cell.drives_end; ++d)
      rise[0] -= drives[d].travel * at_slot(move, kQuad * drives[d].wall_node)[0];
    const Quad slack = cell.softening * sum_everywhere(rise);

    Quad total{};
    for (int f = first_face; f < cell.faces_end; ++f) {
      const FaceSprings::Face& face = faces[f];
      const Quad relative = own - at_slot(move, face.slot);
      const Quad tension = face.along * sum_everywhere(relative * face.normal) -
                           slack * spare_everywhere(face.normal);
      const Quad force = tension * face.normal + face.sideways * relative;
      total += force;
      at_slot(result, face.slot) -= force;
    }
    for (int d = first_drive; d < cell.drives_end; ++d) {
      const FaceSprings::Face& face = faces[drives[d].face];
      const float approach = drives[d].travel * at_slot(move, kQuad * drives[d].wall_node)[0];
      const float stiffness = face.along + face.sideways;
      total -= stiffness * approach * face.normal;
      at_slot(result, kQuad * drives[d].wall_node)[0] -=
          drives[d].travel *
          (stiffness * (sum_everywhere(own * face.normal)[0] - approach) - slack[0]);
    }
    at_slot(result, cell.slot) += total;
    first_face = cell.faces_end;
    first_drive = cell.drives_end;
  }
}

}  // namespace

void FaceSprings::clear() {
  cells_.clear();
  faces_.clear();
  drives_.clear();
}

FaceSprings::Face FaceSprings::spring_of(int face, int lane, float pressure) {
  const auto value = [&](int name) { return batch_[name][face][lane]; };
  const float sideways = value(FaceBatch::kGradient) * value(FaceBatch::kCurvature);
  return {Quad{value(FaceBatch::kNormal), value(FaceBatch::kNormal + 1),
               value(FaceBatch::kNormal + 2), value(FaceBatch::kSlope)},
          pressure * (value(FaceBatch::kNarrowing) - sideways), pressure * sideways, 0};
}

void FaceSprings::add_faces(const Network& network, int cell, float pressure, NodeBlocks& blocks) {
  const ReferenceCell& reference = network.cells[cell];
  const int lane = cell % kCellsInGroup;
  const unsigned held = network.nodes.first_held_slot();
  const bool is_convex = network.has_fines_beside(cell);
  const unsigned own = network.slot_of(cell, CellMesh::kOwn);
  const CellLanes<unsigned>* slots = &network.cell_slots[network.group_of(cell).begin];
  Quad diagonal{};
  Quad off_diagonal{};
  for (int k = 0; k < reference.faces; ++k) {
    if (batch_[FaceBatch::kGradient][k][lane] == 0 || std::min(own, slots[k][lane]) >= held)
      continue;
    Face face = spring_of(k, lane, pressure);
    face.slot = slots[k][lane];
    if (is_convex) face = {face.normal, larger(face.along + face.sideways, 0), 0, face.slot};
    const Quad stiff = larger(face.along, 0) * face.normal;  // a preconditioner must be positive
    blocks.add_outer(stiff, face.normal, face.slot / kQuad);
    diagonal += stiff * face.normal;
    off_diagonal += stiff * yzx(face.normal);
    const int wall_node =
        k < reference.walls ? network.cell_walls[reference.first_wall + k].wall_node : -1;
    if (wall_node >= 0) {
      drives_.push_back(
          {static_cast<int>(faces_.size()), wall_node, batch_[FaceBatch::kTravel][k][lane]});
    }
    faces_.push_back(face);
  }
  blocks.diagonal[own / kQuad] += diagonal;
  blocks.off_diagonal[own / kQuad] += off_diagonal;
}

void FaceSprings::add(const Network& network, const CellGroup& group,
                      const CellLanes<float>& pressures, NodeBlocks& blocks) {
  const CellShapes shapes = batch_.measure(network, network.displacement, group);
  batch_.find_narrowing(shapes);
  for (int lane = 0; lane < group.cells; ++lane) {
    if (pressures[lane] == 0) continue;
    const int cell = group.first_cell + lane;
    const float radius = shapes.radius[lane];
    add_faces(network, cell, pressures[lane], blocks);
    const float solid_radius = network.solid_radius(cell);
    const bool follows = radius < static_cast<float>(kCellReach) * solid_radius &&
                         radius > static_cast<float>(kSmallestCell) * solid_radius &&
                         shapes.faces[lane] > 2 && !network.has_fines_beside(cell);
    const float softening =
        follows ? kAreaPerHeight2 * pressures[lane] * radius / (shapes.faces[lane] - 2) : 0;
    cells_.push_back({network.slot_of(cell, CellMesh::kOwn), static_cast<int>(faces_.size()),
                      static_cast<int>(drives_.size()), softening});
  }
}

void FaceSprings::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  add_face_products(cells_, faces_.data(), drives_.data(), floats(move), floats(forces));
}

}  // namespace powderpress
