#include "solver/patch.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "support/vectorise.h"

namespace powderpress {
namespace {

constexpr int kUnused = -1;

std::pair<unsigned, int> tile_and_lane(unsigned place) { return {place / kLanes, place % kLanes}; }

POWDERPRESS_KERNEL void mark_above(const float* force, float threshold, int count,
                                   char* __restrict marked) noexcept {
  for (int n = 0; n < count; ++n)
    marked[n] = static_cast<char>(squared_norm(read(force, n)) > threshold * threshold);
}

POWDERPRESS_KERNEL int count_marks(const char* marked, int count) noexcept {
  int total = 0;
  for (int n = 0; n < count; ++n) total += marked[n];
  return total;
}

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

double Patch::mark(Network& whole, const Forces& forces, double threshold, int layers,
                   double largest_share, Communicator& communicator) {
  const Nodes& nodes = whole.nodes;
  marked_.assign(nodes.count(), 0);
  mark_above(floats(forces.on_node), static_cast<float>(threshold), nodes.unknown(),
             marked_.data());
  std::fill_n(marked_.begin(), nodes.walls, 0);
  for (int i = 0; nodes.rotate() && i < nodes.movers; ++i) {
    if (std::exchange(marked_[nodes.of(i) + 1], 0) != 0) marked_[nodes.of(i)] = 1;
  }
  for (int layer = 0;; ++layer) {
    std::array<double, 2> counts{1.0 * count_marks(marked_.data(), nodes.unknown()),
                                 1.0 * nodes.movers};
    communicator.sum_each(counts);
    const double share = counts[0] / counts[1];
    if (share > largest_share) return share;
    whole.halo.update(&marked_[nodes.of(0)], nodes.stride);
    if (layer == layers) return share;
    grow(whole);
  }
}

void Patch::list_marked() {
  marked_nodes_.clear();
  const std::string_view marks(marked_.data(), marked_.size());
  for (auto node = marks.find('\1'); node != std::string_view::npos;
       node = marks.find('\1', node + 1))
    marked_nodes_.push_back(static_cast<int>(node));
}

void Patch::grow(const Network& whole) {
  list_marked();
  char* marked = marked_.data();
  for (const int node : marked_nodes_) {
    incidence_.for_each_contact_at(whole, node,
                                   [&](unsigned /*place*/, unsigned other) { marked[other] = 1; });
  }
  std::fill(marked_.begin() + whole.nodes.unknown(), marked_.end(), 0);
}

void Patch::extract(const Network& whole, Network& part) {
  list_contacts(whole);
  number_particles(whole, part);
  part.law = whole.law;
  part.length_unit = whole.length_unit;
  part.walls = whole.walls;
  part.halo.select(whole.halo, [&](int particle) {
    const int node = whole.nodes.of(particle);
    return marked_[node] != 0 ? renumbered_[node] : kUnused;
  });
  copy_nodes(whole, part);
  copy_contacts(whole, part);
}

/// All that have a marked end, even if that is a ghost, so that merge() leaves no state behind.
void Patch::list_contacts(const Network& whole) {
  list_marked();
  contacts_.clear();
  std::vector<int> at_walls;
  const unsigned first_at_wall = whole.wall_tile * kLanes;
  for (const unsigned node : marked_nodes_) {
    incidence_.for_each_contact_at(whole, node, [&](unsigned place, unsigned other) {
      if (other > node || marked_[other] == 0)
        (place < first_at_wall ? contacts_ : at_walls).push_back(static_cast<int>(place));
    });
  }
  pairs_ = static_cast<int>(contacts_.size());
  contacts_.insert(contacts_.end(), at_walls.begin(), at_walls.end());
}

/// The order is: marked movers, the particles held around them, marked ghosts.
void Patch::number_particles(const Network& whole, Network& part) {
  const Nodes& nodes = whole.nodes;
  nodes_.clear();
  renumbered_.assign(nodes.count(), kUnused);
  const auto add = [&](int node) {
    renumbered_[node] = static_cast<int>(nodes_.size());
    nodes_.push_back(node);
  };
  const auto ghosts = std::lower_bound(marked_nodes_.begin(), marked_nodes_.end(), nodes.unknown());

  std::for_each(marked_nodes_.begin(), ghosts, add);
  const auto movers = static_cast<int>(nodes_.size());
  for (int k = 0; k < pairs_; ++k) {
    const Links& links = whole.links[contacts_[k] / kLanes];
    for (const unsigned slot :
         {links.first[contacts_[k] % kLanes], links.second[contacts_[k] % kLanes]}) {
      const auto node = static_cast<int>(slot / kQuad);
      if (marked_[node] == 0 && renumbered_[node] == kUnused) add(node);
    }
  }
  std::for_each(ghosts, marked_nodes_.end(), add);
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
    const unsigned from = contacts_[k];
    const unsigned to = place_of(k);
    const Links& source = whole.links[from / kLanes];
    Links& links = part.links[to / kLanes];
    const int lane = static_cast<int>(to % kLanes);
    const int source_lane = static_cast<int>(from % kLanes);
    links.copy_lane(lane, source, source_lane);
    links.first[lane] = part.nodes.slot(renumbered_[source.first[source_lane] / kQuad]);
    links.second[lane] = part.nodes.slot(renumbered_[source.second[source_lane] / kQuad]);
    if (part.nodes.rotate())
      part.grips[to / kLanes].copy_lane(lane, whole.grips[from / kLanes], source_lane);
    if (k < pairs_) continue;
    part.wall_links[k - pairs_] = whole.wall_links[from - whole.wall_tile * kLanes];
    hold_wall(whole, k - pairs_, part);
  }
}

void Patch::note_start(const Forces& part_forces) {
  first_forces_ = part_forces.on_node;
  first_total_force_ = part_forces.total_force;
  first_loaded_contacts_ = part_forces.loaded_contacts;
}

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
