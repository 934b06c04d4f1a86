#include "solver/patch.h"

#include <algorithm>
#include <utility>

namespace powderpress {
namespace {

constexpr int kUnused = -1;

std::pair<unsigned, int> tile_and_lane(unsigned place) { return {place / kLanes, place % kLanes}; }

/// Holds the wall of a contact where it now is, with the slip that its move has caused.
void hold_wall(const Network& whole, int wall_contact, Network& part) {
  WallLink& link = part.wall_links[wall_contact];
  if (link.wall_node < 0) return;
  const double moved = whole.displacement[std::exchange(link.wall_node, -1)][0];
  const Wall& wall = whole.walls[link.wall];
  part.walls[link.wall].position = wall.position + whole.length_unit * moved;
  if (!part.nodes.rotate()) return;
  Grips& grips = part.grips[part.wall_tile + wall_contact / kLanes];
  const int lane = wall_contact % kLanes;
  const Quad carried = quad(moved * wall.shape->carried_by_position());
  grips.set_vector(Grips::kSlip, lane,
                   grips.vector(Grips::kSlip, lane) - Vec3f{carried[0], carried[1], carried[2]});
}

}  // namespace

void Patch::extract(const Network& whole, const Marking& marking, Network& part) {
  pairs_ = marking.list_contacts(whole, contacts_);
  number_particles(whole, marking, part);
  part.law = whole.law;
  part.length_unit = whole.length_unit;
  part.walls = whole.walls;
  part.halo.select(whole.halo, [&](int particle) {
    const int node = whole.nodes.of(particle);
    return marking.has(node) ? renumbered_[node] : kUnused;
  });
  copy_nodes(whole, part);
  copy_contacts(whole, part);
}

/// The order is: marked movers, the particles held around them, marked ghosts.
void Patch::number_particles(const Network& whole, const Marking& marking, Network& part) {
  const Nodes& nodes = whole.nodes;
  nodes_.clear();
  renumbered_.assign(nodes.count(), kUnused);
  const auto add = [&](int node) {
    renumbered_[node] = static_cast<int>(nodes_.size());
    nodes_.push_back(node);
  };
  const std::vector<int>& marked = marking.nodes();
  const auto ghosts = std::lower_bound(marked.begin(), marked.end(), nodes.unknown());

  std::for_each(marked.begin(), ghosts, add);
  const auto movers = static_cast<int>(nodes_.size());
  for (int k = 0; k < pairs_; ++k) {
    const Links& links = whole.links[contacts_[k] / kLanes];
    for (const unsigned slot :
         {links.first[contacts_[k] % kLanes], links.second[contacts_[k] % kLanes]}) {
      const auto node = static_cast<int>(slot / kQuad);
      if (!marking.has(node) && renumbered_[node] == kUnused) add(node);
    }
  }
  std::for_each(ghosts, marked.end(), add);
  part.nodes = {0, nodes.stride, movers, static_cast<int>(nodes_.size())};
  renumbered_[nodes.of(nodes.particles)] = part.nodes.particles;
}

void Patch::copy_nodes(const Network& whole, Network& part) const {
  const int stride = part.nodes.stride;
  const auto copy = [&](const auto& from, int particles, auto& to) {
    to.resize(stride * particles);
    for (int i = 0; i < particles; ++i) {
      for (int k = 0; k < stride; ++k) to[stride * i + k] = from[nodes_[i] + k];
    }
  };
  copy(whole.displacement, part.nodes.particles, part.displacement);
  part.displacement.resize(part.nodes.count(), Quad{});
  copy(whole.freedom, part.nodes.movers, part.freedom);
  part.freedom.resize(part.nodes.count(), Quad{});
  copy(whole.load, part.nodes.movers, part.load);
  copy(whole.over_radius2, part.nodes.movers, part.over_radius2);
}

void Patch::copy_contacts(const Network& whole, Network& part) const {
  const auto count = static_cast<int>(contacts_.size());
  part.make_room(pairs_, count - pairs_);
  for (int k = 0; k < count; ++k) {
    const auto [from, source_lane] = tile_and_lane(contacts_[k]);
    const auto [to, lane] = tile_and_lane(place_of(k));
    const Links& source = whole.links[from];
    Links& links = part.links[to];
    links.copy_lane(lane, source, source_lane);
    links.first[lane] = part.nodes.slot(renumbered_[source.first[source_lane] / kQuad]);
    links.second[lane] = part.nodes.slot(renumbered_[source.second[source_lane] / kQuad]);
    if (part.nodes.rotate()) part.grips[to].copy_lane(lane, whole.grips[from], source_lane);
    if (k < pairs_) continue;
    part.wall_links[k - pairs_] = whole.wall_links[contacts_[k] - whole.wall_tile * kLanes];
    hold_wall(whole, k - pairs_, part);
  }
}

void Patch::note_start(const Forces& part_forces) {
  first_forces_ = part_forces.on_node;
  first_total_force_ = part_forces.total_force;
  first_loaded_contacts_ = part_forces.loaded_contacts;
}

// Where the whole is itself a patch, its held particles keep their forces for the next merge.
void Patch::merge_nodes(const Network& part, const Forces& part_forces, Network& whole,
                        Forces& forces) const {
  const int stride = part.nodes.stride;
  for (int i = 0; i < part.nodes.particles; ++i) {
    for (int k = 0; k < stride; ++k) {
      const int from = stride * i + k;
      const int to = nodes_[i] + k;
      const Quad change = part_forces.on_node[from] - first_forces_[from];
      whole.displacement[to] = part.displacement[from];
      forces.on_node[to] += to < whole.nodes.unknown() ? whole.freedom[to] * change : change;
    }
  }
}

void Patch::merge(const Network& part, const Forces& part_forces, Network& whole,
                  Forces& forces) const {
  merge_nodes(part, part_forces, whole, forces);
  forces.total_force += part_forces.total_force - first_total_force_;
  forces.loaded_contacts += part_forces.loaded_contacts - first_loaded_contacts_;
  for (int k = 0; k < static_cast<int>(contacts_.size()); ++k) {
    const auto [from, from_lane] = tile_and_lane(place_of(k));
    const auto [to, lane] = tile_and_lane(contacts_[k]);
    whole.links[to][Links::kSecantMemory][lane] = part.links[from][Links::kSecantMemory][from_lane];
    forces.links[to].copy_lane(lane, part_forces.links[from], from_lane);
    if (k >= pairs_)
      forces.travel[contacts_[k] - whole.wall_tile * kLanes] = part_forces.travel[k - pairs_];
    if (!part.nodes.rotate()) continue;
    whole.grips[to][Grips::kStickingMemory][lane] =
        part.grips[from][Grips::kStickingMemory][from_lane];
    forces.grips[to].copy_lane(lane, part_forces.grips[from], from_lane);
  }
}

}  // namespace powderpress
