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

void update_tile(const Network& network, int tile, const std::vector<Quad>& displacement,
                 Forces& forces) {
  const Links& links = network.links[tile];
  TileScratch scratch;
  if (tile >= network.wall_tile) {
    measure_walls(network, tile, displacement, scratch, forces);
  } else {
    measure_pairs(links, floats(displacement), scratch, forces.links[tile]);
  }
  apply_law(links, *network.law, scratch, forces.links[tile]);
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

/// Adds up the contacts' states, tile by tile, into the net forces and totals of a Forces.
class ForceSum {
 public:
  ForceSum(const Network& network, Forces& forces)
      : network_(network), forces_(forces), sums_(kWalls + network.nodes.walls) {
    assign_zeros(forces.on_node, network.nodes.count());
  }

  LaneSums& lanes() { return lanes_; }

  void add(int tile) {
    const GripStates* grips = network_.nodes.rotate() ? &forces_.grips[tile] : nullptr;
    add_to_nodes(network_.links[tile], forces_.links[tile], grips, floats(forces_.on_node));
    count_forces(network_.links[tile], forces_.links[tile], lanes_);
    if (tile >= network_.wall_tile && network_.nodes.walls > 0) add_reactions(tile, grips);
  }

  /// Collective.
  void finish(const std::vector<Quad>& displacement, Communicator& communicator) {
    sums_[kCorrection] = total(lanes_.energy_correction);
    sums_[kTotalForce] = total(lanes_.total_force);
    sums_[kLoaded] = total(lanes_.loaded_contacts);
    communicator.sum_each(sums_);
    forces_.energy_correction = sums_[kCorrection];
    forces_.total_force = sums_[kTotalForce];
    forces_.loaded_contacts = sums_[kLoaded];
    for (int node = 0; node < network_.nodes.walls; ++node)
      forces_.on_node[node][0] = static_cast<float>(sums_[kWalls + node] / communicator.size());
    add_loads_and_hold(network_, forces_.on_node);
    forces_.find_extremes(network_, displacement, communicator);
  }

 private:
  enum { kCorrection, kTotalForce, kLoaded, kWalls };

  void add_reactions(int tile, const GripStates* grips) {
    const WallRun run(network_, tile);
    for (int k = 0; k < run.size; ++k) {
      const WallLink& link = network_.wall_links[run.begin + k];
      if (link.wall_node < 0) continue;
      double& on_wall = sums_[kWalls + link.wall_node];
      on_wall -= forces_.links[tile][LinkStates::kForce][k] * forces_.travel[run.begin + k];
      if (grips == nullptr) continue;
      const Vec3f shear =
          (*grips)[GripStates::kHeldShare][k] * grips->vector(GripStates::kElastic, k);
      on_wall -= dot(Vec3{shear.x, shear.y, shear.z},
                     network_.walls[link.wall].shape->carried_by_position());
    }
  }

  const Network& network_;
  Forces& forces_;
  std::vector<double> sums_;
  LaneSums lanes_;
};

}  // namespace

void Forces::evaluate(Network& network, const std::vector<Quad>& displacement, Move move,
                      Communicator& communicator) {
  links.resize(network.links.size());
  grips.resize(network.grips.size());
  travel.resize(network.wall_links.size());
  ForceSum sum(network, *this);
  for (int tile = 0; tile < links.size(); ++tile) {
    if (move == Move::kTrial) {
      try_tile(network, tile, displacement, *this, sum.lanes());
    } else {
      update_tile(network, tile, displacement, *this);
    }
    sum.add(tile);
  }
  sum.finish(displacement, communicator);
}

void Forces::sum_up(const Network& network, Communicator& communicator) {
  ForceSum sum(network, *this);
  for (int tile = 0; tile < links.size(); ++tile) sum.add(tile);
  sum.finish(network.displacement, communicator);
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
