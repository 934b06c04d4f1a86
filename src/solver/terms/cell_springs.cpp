// The cells' resistance to a change of volume, in the Hessian.

#include <algorithm>

#include "solver/terms/cells.h"
#include "solver/terms/forces.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

using Volumes = Cells::Springs::Volumes;

POWDERPRESS_KERNEL void add_volume_products(const std::vector<Volumes>& groups, const float* move,
                                            float* __restrict result) noexcept {
  for (const Volumes& volumes : groups) {
    const GroupGradients gradients = volumes.gradients;
    GroupGradients::ByCell pressures = gradients.swellings(move);
    for (int lane = 0; lane < kCellsInGroup; ++lane) pressures[lane] *= volumes.stiffness[lane];
    gradients.spread(pressures, result);
  }
}

POWDERPRESS_KERNEL void add_volume_blocks(const Volumes volumes, NodeBlocks& blocks) noexcept {
  volumes.gradients.for_each([&](int lane, unsigned slot, Quad gradient) {
    blocks.add_outer(volumes.stiffness[lane] * gradient, gradient, slot / kQuad);
  });
}

/// Calls visit(wall's node, gradient) for each face of a cell at a driven wall.
template <class Visit>
void for_each_drive(const Network& network, const Forces& forces, int index, Visit visit) {
  const ReferenceCell& cell = network.cells[index];
  for (int w = cell.first_wall; w < cell.first_wall + cell.walls; ++w) {
    if (const int node = network.cell_walls[w].wall_node; node >= 0)
      visit(node, forces.wall_gradients[w]);
  }
}

}  // namespace

bool Cells::Springs::begin(const Network& network) {
  network_ = nullptr;
  volumes_.clear();
  driven_volumes_.clear();
  faces_.clear();
  return acts(network);
}

void Cells::Springs::add_rest(Network& network, const Forces& forces, NodeBlocks& blocks) {
  network_ = &network;
  forces_ = &forces;
  for (const CellGroup& group : network.cell_groups) add_group(group, blocks);
}

void Cells::Springs::add_group(const CellGroup& group, NodeBlocks& blocks) {
  const Tuning::Springs& tuning = network_->tuning.springs;
  Volumes volumes{{}, {*network_, forces_->gradients, group}, &group};
  CellLanes<float> high_pressures{};
  bool is_driven = false;
  bool is_stiff = false;
  for (int lane = 0; lane < group.cells; ++lane) {
    const int c = group.first_cell + lane;
    ReferenceCell& cell = network_->cells[c];
    const CellResponse& response = forces_->cells[c].response;
    const float stiffness = larger(static_cast<float>(response.stiffness), cell.secant_memory);
    volumes.stiffness[lane] = stiffness / cell.dense_volume;
    is_stiff |= cell.weight * stiffness > tuning.volume_stiffness;
    cell.secant_memory = tuning.faded(cell.secant_memory);
    for_each_drive(*network_, *forces_, c, [&](int node, float gradient) {
      is_driven = true;
      is_stiff |= stiffness > 0;  // a wall feels the sum of many cells
      blocks.diagonal[node][0] += volumes.stiffness[lane] * gradient * gradient;
    });
    if (cell.weight * response.pressure > tuning.face_pressure)
      high_pressures[lane] = static_cast<float>(response.pressure);
  }
  const auto is_high = [](float pressure) { return pressure != 0; };
  const bool has_faces = std::any_of(high_pressures.begin(), high_pressures.end(), is_high);
  if (!is_stiff && !has_faces) return;
  (is_driven ? driven_volumes_ : volumes_).push_back(volumes);
  add_volume_blocks(volumes, blocks);
  if (has_faces) faces_.add(*network_, group, high_pressures, blocks);
}

void Cells::Springs::add_driven_product(const Volumes& volumes, const std::vector<Quad>& move,
                                        Buffer<Quad>& forces) const {
  GroupGradients::ByCell pressures = volumes.gradients.swellings(floats(move));
  for (int lane = 0; lane < volumes.group->cells; ++lane) {
    const int c = volumes.group->first_cell + lane;
    Quad& pressure = pressures[lane];
    for_each_drive(*network_, *forces_, c,
                   [&](int node, float gradient) { pressure += gradient * move[node][0]; });
    pressure *= volumes.stiffness[lane];
    for_each_drive(*network_, *forces_, c,
                   [&](int node, float gradient) { forces[node][0] += pressure[0] * gradient; });
  }
  volumes.gradients.spread(pressures, floats(forces));
}

// What other terms have put on ghosts is of no use, as their ranks have it too.
void Cells::Springs::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  if (empty()) return;
  const Nodes& nodes = network_->nodes;
  std::fill(&forces[nodes.unknown()], forces.data() + nodes.count(), Quad{});
  add_volume_products(volumes_, floats(move), floats(forces));
  for (const Volumes& volumes : driven_volumes_) add_driven_product(volumes, move, forces);
  faces_.add_product(move, forces);
}

void Cells::Springs::finish_product(Buffer<Quad>& forces) const {
  if (!empty()) network_->halo.collect(&forces[network_->nodes.of(0)], network_->nodes.stride);
}

}  // namespace powderpress
