#include "solver/descent/marking.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <utility>

#include "support/vectorise.h"

namespace powderpress {
namespace {

POWDERPRESS_KERNEL void mark_above(const float* force, const float* weight, float threshold,
                                   int count, char* __restrict marked) noexcept {
  for (int n = 0; n < count; ++n)
    marked[n] = static_cast<char>(weight[n] * squared_norm(read(force, n)) > threshold * threshold);
}

POWDERPRESS_KERNEL int count_marks(const char* marked, int count) noexcept {
  int total = 0;
  for (int n = 0; n < count; ++n) total += marked[n];
  return total;
}

}  // namespace

double Marking::mark(Network& network, const Forces& forces, double threshold, int layers,
                     double largest_share, Communicator& communicator) {
  const Nodes& nodes = network.nodes;
  mark_seeds(network, forces, threshold);
  for (int layer = 0;; ++layer) {
    std::array<double, 2> counts{1.0 * count_marks(marked_.data(), nodes.unknown()),
                                 1.0 * nodes.movers};
    communicator.sum_each(counts);
    const double share = counts[0] / counts[1];
    if (share > largest_share) return share;
    if (!std::exchange(knows_incidence_, true)) incidence_.build(network);
    network.halo.update(&marked_[nodes.of(0)], nodes.stride);
    list_nodes();
    if (layer == layers) return share;
    grow(network);
  }
}

void Marking::mark_seeds(const Network& network, const Forces& forces, double threshold) {
  const Nodes& nodes = network.nodes;
  marked_.assign(nodes.count(), 0);
  mark_above(floats(forces.on_node), network.over_force2.data(), static_cast<float>(threshold),
             nodes.unknown(), marked_.data());
  std::fill_n(marked_.begin(), nodes.walls, 0);
  for (int i = 0; nodes.rotate() && i < nodes.movers; ++i) {
    if (std::exchange(marked_[nodes.of(i) + 1], 0) != 0) marked_[nodes.of(i)] = 1;
  }
}

// Searching a string skips many bytes at a time.
void Marking::list_nodes() {
  constexpr char kMark = 1;
  const std::string_view marks(marked_.data(), marked_.size());
  nodes_.clear();
  for (auto at = marks.find(kMark); at != std::string_view::npos; at = marks.find(kMark, at + 1))
    nodes_.push_back(static_cast<int>(at));
}

// Only its own rank marks a particle; ghosts get their marks from there. A fine hardly moves a
// coarse neighbour, whose many contacts would cost more than the rest of the patch.
void Marking::grow(const Network& network) {
  const float* weight = network.over_force2.data();
  const auto least_share =
      static_cast<float>(std::pow(network.tuning.patches.coarsest_neighbour, -4));
  char* marked = marked_.data();
  for (const int node : nodes_) {
    incidence_.for_each_contact_at(network, node, [&](unsigned /*place*/, unsigned other) {
      if (weight[other] > least_share * weight[node]) marked[other] = 1;
    });
  }
  std::fill(marked_.begin() + network.nodes.unknown(), marked_.end(), 0);
}

int Marking::list_contacts(const Network& network, std::vector<int>& places) const {
  const unsigned first_at_wall = network.wall_tile * kLanes;
  std::vector<int> at_walls;
  places.clear();
  for (const unsigned node : nodes_) {
    incidence_.for_each_contact_at(network, node, [&](unsigned place, unsigned other) {
      if (other > node || !has(other))
        (place < first_at_wall ? places : at_walls).push_back(static_cast<int>(place));
    });
  }
  const auto pairs = static_cast<int>(places.size());
  places.insert(places.end(), at_walls.begin(), at_walls.end());
  return pairs;
}

}  // namespace powderpress
