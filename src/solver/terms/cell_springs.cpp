// The cells' resistance to a change of volume, in the Hessian.

#include <algorithm>

#include "solver/terms/cells.h"
#include "solver/terms/forces.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

using Volume = Cells::Springs::Volume;

void prefetch(const Volume& volume) {
  constexpr int kTypicalCount = 16;
  for (int k = 0; k < kTypicalCount; k += Cells::kGradientsAtOnce)
    __builtin_prefetch(volume.gradients + std::min(k, volume.count));
}

Quad swelling_of(const Volume& volume, const float* move) {
  Quad sum{};
  for (const Cells::Gradient* at = volume.gradients; at < volume.gradients + volume.count;
       at += Cells::kGradientsAtOnce) {
    const auto part = [&](int k) { return at[k].quad() * at_slot(move, at[k].slot); };
    sum += (part(0) + part(1)) + (part(2) + part(3));
  }
  return sum_everywhere(sum);
}

// In two passes over a few cells at a time, so that no cell waits for the sum of the one before.
POWDERPRESS_KERNEL void add_volume_products(const std::vector<Volume>& volumes, const float* move,
                                            float* __restrict result) noexcept {
  constexpr std::size_t kAtOnce = 32;
  std::array<Quad, kAtOnce> pressures;
  for (std::size_t first = 0; first < volumes.size(); first += kAtOnce) {
    const Volume* volume = &volumes[first];
    const std::size_t count = std::min(kAtOnce, volumes.size() - first);
    for (std::size_t v = 0; v < count; ++v)
      pressures[v] = volume[v].stiffness * swelling_of(volume[v], move);
    for (std::size_t v = 0; v < count; ++v) {
      if (first + v + kAtOnce < volumes.size()) prefetch(volume[v + kAtOnce]);
      Cells::spread(volume[v].gradients, volume[v].count, pressures[v], result);
    }
  }
}

POWDERPRESS_KERNEL void add_volume_blocks(const std::vector<Volume>& volumes,
                                          NodeBlocks& blocks) noexcept {
  Quad* diagonal = blocks.diagonal.data();
  Quad* off_diagonal = blocks.off_diagonal.data();
  for (const Volume volume : volumes) {
    for (int k = 0; k < volume.count; ++k) {
      const Quad gradient = volume.gradients[k].quad();
      const unsigned node = volume.gradients[k].slot / kQuad;
      diagonal[node] += volume.stiffness * gradient * gradient;
      off_diagonal[node] += volume.stiffness * gradient * yzx(gradient);
    }
  }
}

/// Calls visit(wall's node, gradient) for each face of a cell at a driven wall.
template <class Visit>
void for_each_drive(const Network& network, const Forces& forces, int index, Visit visit) {
  const HomeCell& cell = network.cells[index];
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
  for (int c = 0; c < static_cast<int>(network.cells.size()); ++c) {
    HomeCell& cell = network.cells[c];
    const CellResponse& response = forces.cells[c].response;
    const float stiffness = larger(static_cast<float>(response.stiffness), cell.secant_memory);
    cell.secant_memory = faded(cell.secant_memory);
    if (stiffness == 0) continue;
    const Volume volume{&forces.gradients[first_gradient(network, c)], forces.cells[c].gradients,
                        stiffness / static_cast<float>(sphere_volume(network.solid_radius(cell))),
                        c};
    bool is_driven = false;
    for_each_drive(network, forces, c, [&](int node, float gradient) {
      is_driven = true;
      blocks.diagonal[node][0] += volume.stiffness * gradient * gradient;
    });
    (is_driven ? driven_volumes_ : volumes_).push_back(volume);
    if (response.pressure > network.face_spring_pressure)
      faces_.add(network, c, static_cast<float>(response.pressure), blocks);
  }
  add_volume_blocks(volumes_, blocks);
  add_volume_blocks(driven_volumes_, blocks);
}

void Cells::Springs::add_driven_product(const Volume& volume, const std::vector<Quad>& move,
                                        Buffer<Quad>& forces) const {
  float swelling = swelling_of(volume, floats(move))[0];
  for_each_drive(*network_, *forces_, volume.cell,
                 [&](int node, float gradient) { swelling += gradient * move[node][0]; });
  const float pressure = volume.stiffness * swelling;
  spread(volume.gradients, volume.count, pressure - Quad{}, floats(forces));
  for_each_drive(*network_, *forces_, volume.cell,
                 [&](int node, float gradient) { forces[node][0] += pressure * gradient; });
}

// What other terms have put on ghosts is of no use, as their ranks have it too.
void Cells::Springs::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  if (empty()) return;
  const Nodes& nodes = network_->nodes;
  std::fill(&forces[nodes.unknown()], forces.data() + nodes.count(), Quad{});
  add_volume_products(volumes_, floats(move), floats(forces));
  for (const Volume& volume : driven_volumes_) add_driven_product(volume, move, forces);
  faces_.add_product(move, forces);
  network_->halo.collect(&forces[nodes.of(0)], nodes.stride);
}

}  // namespace powderpress
