#include "solver/descent/patch.h"

#include <algorithm>

namespace powderpress {

void Patch::extract(const Network& whole, const Marking& marking, Network& part) {
  cut_.pairs = marking.list_contacts(whole, cut_.contacts);
  number_particles(whole, marking, part);
  part.acting = whole.acting;
  part.tuning = whole.tuning;
  part.length_unit = whole.length_unit;
  part.fine_radius = whole.fine_radius;
  part.longest_turn = whole.longest_turn;
  part.patch_cost = whole.patch_cost;
  part.contrast = whole.contrast;
  part.halo.select(whole.halo, [&](int particle) {
    const int node = whole.nodes.of(particle);
    return marking.has(node) ? cut_.renumbered[node] : Cut::kUnused;
  });
  copy_nodes(whole, part);
  part.make_room(cut_.pairs, cut_.size() - cut_.pairs);
  Terms::for_each_acting(part, [&](auto term) { term.extract(whole, cut_, part); });
}

/// The order is: marked movers, marked ghosts, the particles held around them.
void Patch::number_particles(const Network& whole, const Marking& marking, Network& part) {
  const Nodes& nodes = whole.nodes;
  cut_.nodes.clear();
  cut_.renumbered.assign(nodes.count(), Cut::kUnused);
  const std::vector<int>& marked = marking.nodes();
  for (const int node : marked) cut_.include(node);
  cut_.marked = static_cast<int>(marked.size());
  const auto movers = static_cast<int>(
      std::lower_bound(marked.begin(), marked.end(), nodes.unknown()) - marked.begin());

  for (int k = 0; k < cut_.pairs; ++k) {
    const auto [tile, lane] = tile_and_lane(cut_.contacts[k]);
    for (const unsigned slot : {whole.links[tile].first[lane], whole.links[tile].second[lane]})
      cut_.include(static_cast<int>(slot / kQuad));
  }
  Terms::for_each([&](auto term) { term.surround(whole, cut_, part); });
  part.nodes = {0, nodes.stride, movers, static_cast<int>(cut_.nodes.size())};
  part.nodes.held = part.nodes.particles - cut_.marked;
  cut_.renumbered[nodes.of(nodes.particles)] = part.nodes.particles;
}

void Patch::copy_nodes(const Network& whole, Network& part) const {
  const int stride = part.nodes.stride;
  const auto copy = [&](const auto& from, int particles, auto& to) {
    to.resize(stride * particles);
    for (int i = 0; i < particles; ++i) {
      for (int k = 0; k < stride; ++k) to[stride * i + k] = from[cut_.nodes[i] + k];
    }
  };
  copy(whole.displacement, part.nodes.particles, part.displacement);
  part.displacement.resize(part.nodes.count(), Quad{});
  copy(whole.freedom, part.nodes.movers, part.freedom);
  part.freedom.resize(part.nodes.count(), Quad{});
  copy(whole.load, part.nodes.movers, part.load);
  copy(whole.over_radius2, part.nodes.movers, part.over_radius2);
  copy(whole.over_force2, part.nodes.particles, part.over_force2);
  part.over_force2.resize(part.nodes.count(), 1);
}

void Patch::note_start(const Forces& part_forces) {
  first_forces_ = part_forces.on_node;
  first_owed_ = part_forces.owed;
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
      const int to = cut_.nodes[i] + k;
      const Quad change = part_forces.on_node[from] - first_forces_[from];
      whole.displacement[to] = part.displacement[from];
      forces.on_node[to] += to < whole.nodes.unknown() ? whole.freedom[to] * change : change;
      if (!first_owed_.empty()) forces.owed[to] += part_forces.owed[from] - first_owed_[from];
    }
  }
}

void Patch::merge(const Network& part, const Forces& part_forces, Network& whole,
                  Forces& forces) const {
  merge_nodes(part, part_forces, whole, forces);
  forces.total_force += part_forces.total_force - first_total_force_;
  forces.loaded_contacts += part_forces.loaded_contacts - first_loaded_contacts_;
  Terms::for_each_acting(part,
                         [&](auto term) { term.merge(part, part_forces, cut_, whole, forces); });
}

}  // namespace powderpress
