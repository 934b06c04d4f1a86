#include "solver/forces.h"

#include <algorithm>
#include <array>

#include "solver/knob.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

/// Sums over a rank's contacts, in the order in which they are reduced. The forces on driven walls
/// follow them.
enum Sum { kEnergyDrop, kTotalForce, kLoadedContacts, kSums };

using Weights = ContactTile::Column<double>;

/// A contact that two ranks see counts half on each.
POWDERPRESS_KERNEL void weigh(const Network& network, const ContactTile& tile,
                              Weights& __restrict weights) noexcept {
  if (tile.at_wall) {
    weights.fill(1);
    return;
  }
  const int* second = network.contacts.second.data() + tile.begin;
  const int shared_from = network.shared_from;
  const int size = tile.size;
  for (int k = 0; k < size; ++k) weights[k] = second[k] < shared_from ? 1.0 : 0.5;
}

POWDERPRESS_KERNEL void keep(const ContactTile& tile, const Weights& weights,
                             Forces::Tile& __restrict kept, double* sums) noexcept {
  double total = 0;
  double loaded = 0;
  const int size = tile.size;
#pragma omp simd reduction(+ : total, loaded)
  for (int k = 0; k < size; ++k) {
    kept.overlap[k] = tile.overlap[k];
    kept.force[k] = tile.force[k];
    kept.energy[k] = tile.energy[k];
    kept.nx[k] = static_cast<float>(tile.nx[k]);
    kept.ny[k] = static_cast<float>(tile.ny[k]);
    kept.nz[k] = static_cast<float>(tile.nz[k]);
    kept.stiffness[k] = static_cast<float>(tile.stiffness[k]);
    kept.sideways[k] = static_cast<float>(tile.force[k] * tile.curvature[k]);
    const double weight = weights[k];
    total += weight * std::abs(tile.force[k]);
    loaded += tile.force[k] != 0 ? weight : 0.0;
  }
  kept.begin = tile.begin;
  kept.size = size;
  sums[kTotalForce] += total;
  sums[kLoadedContacts] += loaded;
}

// A model fails locally: a gap closes, or a yielding contact unloads onto its stiff bond. The
// contact that proved stiffer than its tangent is remembered as such, which tightens the trust
// region there and nowhere else.
POWDERPRESS_KERNEL double compare(const ContactTile& tile, const Forces::Tile& before,
                                  const Weights& weights, double least_move,
                                  float* memory) noexcept {
  const float surprise = KNOB(SURPRISE, 1.5);
  double drop = 0;
  const int size = tile.size;
#pragma omp simd reduction(+ : drop)
  for (int k = 0; k < size; ++k) {
    drop += weights[k] * (before.energy[k] - tile.energy[k]);
    const double move = tile.overlap[k] - before.overlap[k];
    const bool moved = std::abs(move) > least_move;
    const float secant = static_cast<float>(moved ? tile.force[k] - before.force[k] : 0.0) /
                         static_cast<float>(moved ? move : 1.0);
    const float known = memory[k];
    const float expected = surprise * before.stiffness[k];
    memory[k] = secant > (expected > known ? expected : known) ? secant : known;
  }
  return drop;
}

POWDERPRESS_KERNEL void add_pair_forces(const Network& network, const ContactTile& tile,
                                        Vec3* __restrict on_node) noexcept {
  const int* first = network.contacts.first.data() + tile.begin;
  const int* second = network.contacts.second.data() + tile.begin;
  const Nodes nodes = network.nodes;
  for (int k = 0; k < tile.size; ++k) {
    const Vec3 force = tile.force[k] * tile.normal(k);
    on_node[nodes.of(first[k])] += force;
    on_node[nodes.of(second[k])] -= force;
  }
}

void add_wall_forces(const Network& network, const ContactTile& tile, Forces& forces) {
  const std::vector<int>& driven = network.driven_walls;
  for (int k = 0; k < tile.size; ++k) {
    const int c = tile.begin + k;
    forces.on_node[network.nodes.of(network.contacts.first[c])] += tile.force[k] * tile.normal(k);
    const auto found = std::find(driven.begin(), driven.end(), network.contacts.face_of(c).wall);
    if (found == driven.end()) continue;
    const auto node = static_cast<int>(found - driven.begin());
    forces.on_node[node].x -= tile.force[k] * tile.travel[k];
    if (network.nodes.rotate()) {
      const Shape& shape = *network.where.walls[*found].shape;
      forces.on_node[node].x -= dot(tile.shear[k].force, shape.origin(1) - shape.origin(0));
    }
    forces.drives.push_back({c, node, static_cast<float>(tile.travel[k]),
                             static_cast<float>(tile.stiffness[k]), quad(tile.normal(k))});
  }
}

POWDERPRESS_KERNEL void add_friction(const Network& network, const ContactTile& tile,
                                     Forces& forces) noexcept {
  for (int k = 0; k < tile.size; ++k) {
    const Shear& shear = tile.shear[k];
    if (shear.limit <= 0) continue;
    const int c = tile.begin + k;
    const double lever = 1 - tile.overlap[k] / network.contacts.touching[c];
    const Vec3 twist = lever * cross(shear.force, tile.normal(k));
    Vec3* first = &forces.on_node[network.nodes.of(network.contacts.first[c])];
    Vec3* second = &forces.on_node[network.second_node(c)];
    first[0] += shear.force;
    first[1] += twist;
    second[0] -= shear.force;
    second[1] += twist;
    forces.grasps.push_back({c, static_cast<float>(shear.limit),
                             quad(shear.elastic, shear.stiffness), quad(tile.normal(k), lever)});
  }
}

Vec3 where_free(const Vec3& force, unsigned freedom) {
  return {(freedom & 1U) != 0 ? force.x : 0, (freedom & 2U) != 0 ? force.y : 0,
          (freedom & 4U) != 0 ? force.z : 0};
}

/// Adds body forces, removes reactions, and finds this rank's largest force and stray.
void finish_particles(const Network& network, const Configuration& where, Forces& forces) {
  const Nodes& nodes = network.nodes;
  double largest = 0;
  double stray = 0;
  for (int i = 0; i < nodes.movers; ++i) {
    Vec3* force = &forces.on_node[nodes.of(i)];
    if (!network.body_force.empty()) *force += network.body_force[i];
    if (network.freedom[i] != kFree) {
      for (int k = 0; k < nodes.stride; ++k) {
        force[k] = where_free(force[k], network.freedom[i] >> (3 * k));
      }
    }
    largest = std::max(largest, forces.squared_imbalance(nodes, i));
    const double moved = squared_norm(where.position[i] - network.home[i]);
    const double radius2 = where.radius[i] * where.radius[i];
    if (moved > stray * radius2) stray = moved / radius2;
  }
  forces.largest = std::sqrt(largest);
  forces.stray = std::sqrt(stray) / kLeash;
}

/// Adds the loads to the reactions that all ranks have summed, and gives each rank an equal share.
void finish_walls(const Network& network, const Configuration& where, const double* reactions,
                  const Scales& scales, int ranks, Forces& forces) {
  forces.wall_imbalance = 0;
  for (int node = 0; node < network.nodes.walls; ++node) {
    const Wall& wall = where.walls[network.driven_walls[node]];
    const double net = wall.shape->side().facing * *wall.load + reactions[node];
    const double reference = std::max(std::abs(*wall.load), forces.reference(scales));
    const double moved = std::abs(wall.position - network.wall_home[node]);
    forces.on_node[node].x = net / ranks;
    forces.wall_imbalance = std::max(forces.wall_imbalance, std::abs(net) / reference);
    forces.stray = std::max(forces.stray, moved / (kLeash * scales.smallest_radius));
  }
}

int tiles_for(int contacts) {
  return (contacts + ContactTile::kCapacity - 1) / ContactTile::kCapacity;
}

}  // namespace

void Forces::evaluate(Network& network, const Configuration& where, const Forces* before,
                      const Scales& scales, Communicator& communicator) {
  const ContactSet& contacts = network.contacts;
  const double least_move = 1e-12 * scales.radius;  // below it, a secant is round-off
  on_node.assign(network.nodes.count(), {});
  tiles.resize(tiles_for(contacts.pairs()) + tiles_for(contacts.size() - contacts.pairs()));
  grasps.clear();
  drives.clear();

  std::vector<double> sums(kSums);
  std::size_t t = 0;
  for_each_tile(contacts, where, *network.law, 0, contacts.size(), [&](const ContactTile& tile) {
    alignas(64) Weights weights;
    weigh(network, tile, weights);
    keep(tile, weights, tiles[t], sums.data());
    if (before != nullptr) {
      sums[kEnergyDrop] +=
          compare(tile, before->tiles[t], weights, least_move, &network.secant_memory[tile.begin]);
    }
    if (tile.at_wall) {
      add_wall_forces(network, tile, *this);
    } else {
      add_pair_forces(network, tile, on_node.data());
    }
    if (network.nodes.rotate()) add_friction(network, tile, *this);
    ++t;
  });
  finish_particles(network, where, *this);

  for (int node = 0; node < network.nodes.walls; ++node) sums.push_back(on_node[node].x);
  communicator.sum_each(sums);
  std::array maxima{largest, stray};
  communicator.max(maxima.data(), maxima.size());
  energy_drop = sums[kEnergyDrop];
  total_force = sums[kTotalForce];
  loaded_contacts = sums[kLoadedContacts];
  largest = maxima[0];
  stray = maxima[1];
  finish_walls(network, where, sums.data() + kSums, scales, communicator.size(), *this);
}

}  // namespace powderpress
