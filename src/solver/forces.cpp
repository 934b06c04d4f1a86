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
    const Vec3 carried = wall_moved != 0 ? wall_moved * wall.shape->carried_by_position() : Vec3{};
    scratch.set_vector(TileScratch::kRelative, k, vec3(moved) - carried);
    states.set_vector(LinkStates::kNormal, k, touch.normal);
    states[LinkStates::kRetreat][k] =
        static_cast<float>((touch.distance - link.yield_distance) / unit);
    states[LinkStates::kCurvature][k] = static_cast<float>(touch.concavity * unit);
    forces.travel[run.begin + k] = static_cast<float>(touch.travel);
  }
  for (int k = run.size; k < kLanes; ++k) {
    scratch.clear_lane(k);
    states.clear_lane(k);
    states[LinkStates::kRetreat][k] = 1;
  }
}

// A tile is read in no order that the processor could foresee, so the next one is prefetched. That
// is spread over the passes, as only a few lines can be under way at once.
void update_tile(const Network& network, int tile, const std::vector<Quad>& displacement,
                 Forces& forces) {
  const Links& links = network.links[tile];
  TileScratch scratch;
  network.links.prefetch<4>(tile + 1, 0);
  if (tile >= network.wall_tile) {
    measure_walls(network, tile, displacement, scratch, forces);
  } else {
    measure_pairs(links, floats(displacement), scratch, forces.links[tile]);
  }
  network.links.prefetch<4>(tile + 1, 1);
  network.links.prefetch<4>(tile + 1, 2);
  apply_law(links, *network.law, scratch, forces.links[tile]);
  network.links.prefetch<4>(tile + 1, 3);
  if (!network.nodes.rotate()) return;
  apply_friction(links, network.grips[tile], floats(displacement), forces.links[tile], scratch,
                 forces.grips[tile]);
}

void try_tile(Network& network, int tile, const std::vector<Quad>& displacement, Forces& forces,
              LaneSums& sums) {
  const LinkStates before = forces.links[tile];
  GripStates grips_before;
  if (network.nodes.rotate()) grips_before = forces.grips[tile];
  update_tile(network, tile, displacement, forces);
  compare(before, forces.links[tile], network.links[tile], sums);
  if (!network.nodes.rotate()) return;
  compare(grips_before, forces.grips[tile], network.links[tile], network.grips[tile], sums);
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

/// This rank's share of the contact forces on each driven wall.
std::vector<double> reactions(const Network& network, const Forces& forces) {
  std::vector<double> on_wall(network.nodes.walls);
  for (std::size_t c = 0; c < network.wall_links.size(); ++c) {
    const WallLink& link = network.wall_links[c];
    if (link.wall_node < 0) continue;
    const std::size_t tile = network.wall_tile + c / kLanes;
    const auto lane = static_cast<int>(c % kLanes);
    on_wall[link.wall_node] -= forces.links[tile][LinkStates::kForce][lane] * forces.travel[c];
    if (!network.nodes.rotate()) continue;
    const GripStates& grips = forces.grips[tile];
    const Vec3f shear =
        grips[GripStates::kHeldShare][lane] * grips.vector(GripStates::kElastic, lane);
    on_wall[link.wall_node] -=
        dot(Vec3{shear.x, shear.y, shear.z}, network.walls[link.wall].shape->carried_by_position());
  }
  return on_wall;
}

}  // namespace

void Forces::evaluate(Network& network, const std::vector<Quad>& displacement, Move move,
                      Communicator& communicator) {
  assign_zeros(on_node, network.nodes.count());
  links.resize(network.links.size());
  grips.resize(network.grips.size());
  travel.resize(network.wall_links.size());
  LaneSums lanes;
  for (int tile = 0; tile < links.size(); ++tile) {
    if (move == Move::kTrial) {
      try_tile(network, tile, displacement, *this, lanes);
    } else {
      update_tile(network, tile, displacement, *this);
    }
    links.prefetch<2>(tile + 1, 0);
    add_to_nodes(network.links[tile], links[tile], grips.empty() ? nullptr : &grips[tile],
                 floats(on_node));
    links.prefetch<2>(tile + 1, 1);
    count_forces(network.links[tile], links[tile], lanes);
  }
  add_loads_and_hold(network, on_node);

  std::array sums{total(lanes.energy_correction), total(lanes.total_force),
                  total(lanes.loaded_contacts)};
  communicator.sum_each(sums);
  energy_correction = sums[0];
  total_force = sums[1];
  loaded_contacts = sums[2];
  finish_update(network, displacement, communicator);
}

void Forces::finish_update(const Network& network, const std::vector<Quad>& displacement,
                           Communicator& communicator) {
  if (network.nodes.walls > 0) {
    std::vector<double> on_wall = reactions(network, *this);
    communicator.sum_each(on_wall);
    for (int node = 0; node < network.nodes.walls; ++node)
      on_node[node] = network.load[node] + quad({on_wall[node] / communicator.size(), 0, 0});
  }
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
