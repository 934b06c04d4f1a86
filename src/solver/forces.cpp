#include "solver/forces.h"

#include <array>
#include <numeric>

#include "bed/contact_set.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

void measure_walls(const Network& network, int tile, const std::vector<Quad>& displacement,
                   TileScratch& scratch, Forces& forces) {
  const WallRun run(network, tile);
  LinkStates& states = forces.links[tile];
  const double unit = network.length_unit;
  for (int k = 0; k < run.size; ++k) {
    const WallLink& link = network.wall_links[run.begin + k];
    const Wall& wall = network.walls[link.wall];
    const Quad moved = at_slot(floats(displacement), network.links[tile].first[k]);
    const double wall_moved = link.wall_node < 0 ? 0 : displacement[link.wall_node][0];
    const Touch touch = wall.shape->touch(link.face, link.home + unit * vec3(moved),
                                          wall.position + unit * wall_moved);
    scratch.relative[k] = moved;
    if (wall_moved != 0)
      scratch.relative[k] -= quad(wall_moved * wall.shape->carried_by_position());
    states.set_vector(LinkStates::kNormal, k, touch.normal);
    states[LinkStates::kRetreat][k] =
        static_cast<float>((touch.distance - link.yield_distance) / unit);
    states[LinkStates::kCurvature][k] = static_cast<float>(touch.concavity * unit);
    forces.travel[run.begin + k] = static_cast<float>(touch.travel);
  }
  for (int k = run.size; k < kLanes; ++k) {
    scratch.relative[k] = Quad{};
    states.clear_lane(k);
    states[LinkStates::kRetreat][k] = 1;
  }
}

void add_reactions(const Network& network, int tile, const TileScratch& scratch,
                   const Forces& forces, double* on_wall) {
  const WallRun run(network, tile);
  for (int k = 0; k < run.size; ++k) {
    const WallLink& link = network.wall_links[run.begin + k];
    if (link.wall_node < 0) continue;
    const float force = forces.links[tile][LinkStates::kForce][k];
    on_wall[link.wall_node] -= force * forces.travel[run.begin + k];
    if (!network.nodes.rotate()) continue;
    const Vec3f pressing = force * forces.links[tile].vector(LinkStates::kNormal, k);
    const Vec3 shear = vec3(scratch.force[k]) - Vec3{pressing.x, pressing.y, pressing.z};
    on_wall[link.wall_node] -= dot(shear, network.walls[link.wall].shape->carried_by_position());
  }
}

POWDERPRESS_KERNEL void add_loads_and_hold(const Network& network,
                                           std::vector<Quad>& on_node) noexcept {
  const float* freedom = floats(network.freedom);
  const float* load = floats(network.load);
  float* force = floats(on_node);
  const int count = kQuad * network.nodes.unknown();
#pragma omp simd
  for (int k = 0; k < count; ++k) force[k] = freedom[k] * (force[k] + load[k]);
}

double total(const Lanes<float>& lanes) { return std::accumulate(lanes.begin(), lanes.end(), 0.0); }

}  // namespace

void Forces::evaluate(Network& network, const std::vector<Quad>& displacement, const Forces* before,
                      Communicator& communicator) {
  const Nodes& nodes = network.nodes;
  on_node.resize(nodes.count());
  clear(on_node);
  links.resize(network.links.size());
  grips.resize(network.grips.size());
  travel.resize(network.wall_links.size());

  enum { kCorrection, kTotalForce, kLoaded, kWalls };
  std::vector<double> sums(kWalls + nodes.walls);
  LaneSums lane_sums;
  TileScratch scratch;
  for (int t = 0; t < static_cast<int>(links.size()); ++t) {
    Links& tile = network.links[t];
    const bool at_wall = t >= network.wall_tile;
    if (at_wall) {
      measure_walls(network, t, displacement, scratch, *this);
    } else {
      measure_pairs(tile, floats(displacement), scratch, links[t]);
    }
    apply_law(tile, *network.law, scratch, links[t], lane_sums);
    if (nodes.rotate())
      apply_friction(tile, network.grips[t], floats(displacement), links[t], scratch, grips[t]);
    add_to_nodes(tile, scratch, nodes.rotate(), floats(on_node));
    if (at_wall && nodes.walls > 0) add_reactions(network, t, scratch, *this, &sums[kWalls]);
    if (before == nullptr) continue;
    compare(before->links[t], links[t], tile, lane_sums);
    if (nodes.rotate()) compare(before->grips[t], grips[t], tile, network.grips[t], lane_sums);
  }

  sums[kCorrection] = total(lane_sums.energy_correction);
  sums[kTotalForce] = total(lane_sums.total_force);
  sums[kLoaded] = total(lane_sums.loaded_contacts);
  communicator.sum_each(sums);
  energy_correction = sums[kCorrection];
  total_force = sums[kTotalForce];
  loaded_contacts = sums[kLoaded];
  for (int node = 0; node < nodes.walls; ++node)
    on_node[node][0] = static_cast<float>(sums[kWalls + node] / communicator.size());
  add_loads_and_hold(network, on_node);
  find_extremes(network, displacement, communicator);
}

void Forces::find_extremes(const Network& network, const std::vector<Quad>& displacement,
                           Communicator& communicator) {
  const Nodes& nodes = network.nodes;
  std::array<double, 2> squares{
      largest_square(on_node, nullptr, nodes.walls, nodes.unknown()),
      largest_square(displacement, network.over_radius2.data(), 0, nodes.unknown())};
  communicator.max(squares.data(), squares.size());
  largest = std::sqrt(squares[0]);
  stray = std::sqrt(squares[1]) / kLeash;
  wall_imbalance = 0;
  for (int node = 0; node < nodes.walls; ++node) {
    const double ranks = communicator.size();  // each holds an equal share
    const double load = std::max(ranks * std::abs(network.load[node][0]), reference());
    wall_imbalance = std::max(wall_imbalance, ranks * std::abs(on_node[node][0]) / load);
  }
}

}  // namespace powderpress
