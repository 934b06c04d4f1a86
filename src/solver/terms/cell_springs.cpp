// The cells' resistance to a change of volume, in the Hessian.

#include <algorithm>

#include "solver/terms/cells.h"
#include "solver/terms/forces.h"

namespace powderpress {

bool Cells::Springs::begin(const Network& network) {
  network_ = nullptr;
  volumes_.make_room(kCellsInGroup * network.cell_slots.size() + network.cell_walls.size());
  faces_.clear();
  return acts(network);
}

void Cells::Springs::add_rest(Network& network, const Forces& forces, NodeBlocks& blocks) {
  network_ = &network;
  forces_ = &forces;
  for (const CellGroup& group : network.cell_groups) add_group(group, blocks);
  volumes_.add_blocks(blocks);
}

void Cells::Springs::add_group(const CellGroup& group, NodeBlocks& blocks) {
  const Tuning::Springs& tuning = network_->tuning.springs;
  CellLanes<float> high_pressures{};
  for (int lane = 0; lane < group.cells; ++lane) {
    const int c = group.first_cell + lane;
    ReferenceCell& cell = network_->cells[c];
    const CellResponse& response = forces_->cells[c].response;
    const float stiffness = larger(static_cast<float>(response.stiffness), cell.secant_memory);
    if (stiffness == 0) continue;
    cell.secant_memory = tuning.faded(cell.secant_memory);
    if (cell.weight * response.pressure > tuning.face_pressure)
      high_pressures[lane] = static_cast<float>(response.pressure);
    // A driven wall feels the sum of many cells.
    if (cell.weight * stiffness > tuning.volume_stiffness || high_pressures[lane] != 0 ||
        is_driven(cell))
      add_volume(c, std::sqrt(stiffness / cell.dense_volume));
  }
  const auto is_high = [](float pressure) { return pressure != 0; };
  if (std::any_of(high_pressures.begin(), high_pressures.end(), is_high))
    faces_.add(*network_, group, high_pressures, blocks);
}

bool Cells::Springs::is_driven(const ReferenceCell& cell) const {
  const auto first = network_->cell_walls.begin() + cell.first_wall;
  return std::any_of(first, first + cell.walls,
                     [](const WallLink& link) { return link.wall_node >= 0; });
}

// The faces that do not cut the cell are left out, and so are the particles that a patch holds.
void Cells::Springs::add_volume(int index, float root_of_stiffness) {
  const ReferenceCell& cell = network_->cells[index];
  const CellGroup group = network_->group_of(index);
  const int lane = index % kCellsInGroup;
  const unsigned held = network_->nodes.first_held_slot();
  const Quad scale{root_of_stiffness, root_of_stiffness, root_of_stiffness, 0};
  const auto enter = [&](int column) {
    const unsigned slot = network_->cell_slots[column][lane];
    const Quad gradient = scale * forces_->gradients[column][lane];
    volumes_.enter_if((slot < held) & (sum_everywhere(gradient * gradient)[0] > 0), slot, gradient);
  };
  enter(group.own);
  for (int face = cell.walls; face < cell.faces; ++face) enter(group.begin + face);
  for (int w = cell.first_wall; w < cell.first_wall + cell.walls; ++w) {
    const int node = network_->cell_walls[w].wall_node;
    volumes_.enter_if(node >= 0, kQuad * node,
                      Quad{root_of_stiffness * forces_->wall_gradients[w]});
  }
  volumes_.close();
}

// What other terms have put on ghosts is of no use, as their ranks have it too.
void Cells::Springs::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  if (empty()) return;
  const Nodes& nodes = network_->nodes;
  std::fill(&forces[nodes.unknown()], forces.data() + nodes.count(), Quad{});
  volumes_.add_product(move, forces);
  faces_.add_product(move, forces);
}

void Cells::Springs::finish_product(Buffer<Quad>& forces) const {
  if (!empty()) network_->halo.collect(&forces[network_->nodes.of(0)], network_->nodes.stride);
}

}  // namespace powderpress
