#include "bed/contact_set.h"

#include <algorithm>
#include <utility>

namespace powderpress {

double neighbour_cutoff(const Interface& interface, double first_radius, double second_radius) {
  return (1 + kLeash) * (first_radius + second_radius) +
         largest_reach(interface, effective_radius(first_radius, second_radius));
}

/// Calls action(column, field) for each array that holds a field of FrozenContact.
template <class Action>
void ContactSet::for_each_coefficient(Action action) {
  action(&ContactSet::max_overlap, &FrozenContact::max_overlap);
  action(&ContactSet::release, &FrozenContact::release);
  action(&ContactSet::peak_force, &FrozenContact::peak_force);
  action(&ContactSet::bond_force, &FrozenContact::bond_force);
  action(&ContactSet::force_scale, &FrozenContact::force_scale);
  action(&ContactSet::spreading, &FrozenContact::spreading);
  action(&ContactSet::hardening, &FrozenContact::hardening);
  action(&ContactSet::radius, &FrozenContact::radius);
}

class ContactSet::Collector {
 public:
  Collector(const Bed& bed, ContactSet& contacts)
      : bed_(bed), where_(bed.configuration), contacts_(contacts), friction_(bed.has_friction()) {}

  void add_pairs() {
    const NeighbourLists& lists = bed_.neighbours;
    for (int n = 0; n < lists.listed; ++n) {
      const int i = lists.particles[n];
      for (int k = 0; k < lists.counts[i]; ++k) {
        add_pair(i, lists.neighbours[i][k] & lists.index_mask);
      }
    }
  }

  void add_wall(int w) {
    const Wall& wall = where_.walls[w];
    std::vector<int> faces;
    for (int i = 0; i < bed_.owned; ++i) {
      if ((bed_.groups[i] & wall.group) == 0) continue;
      const double radius = where_.radius[i];
      const Interface& interface = wall.interfaces[bed_.type[i]];
      // A wall under force control has a leash of its own.
      const double range = (1 + 2 * kLeash + wall_reach(wall, bed_.type[i])) * radius;
      faces.clear();
      wall.shape->faces_near(where_.position[i], wall.position, range, faces);
      for (const int face : faces) {
        const int record = bed_.memory[i].find(wall_key(wall.id, face));
        contacts_.faces.push_back({w, face});
        add(i, record, interface, radius, radius);
        if (!friction_) continue;
        const Vec3 centre = where_.position[i] - wall.shape->origin(wall.position);
        add_grip(i, record, interface, centre, bed_.unwrapping[i]);
      }
    }
  }

 private:
  void add_pair(int i, int j) {
    const Vec3 branch = where_.position[i] - where_.position[j];
    const double touching = where_.radius[i] + where_.radius[j];
    const double radius = effective_radius(where_.radius[i], where_.radius[j]);
    const double range = (1 + kLeash) * touching + pair_reach(bed_.type[i], bed_.type[j]) * radius;
    if (squared_norm(branch) > range * range) return;
    const Interface& interface = bed_.materials->between(bed_.type[i], bed_.type[j]);
    const int record = bed_.memory[i].find(bed_.key[j]);
    contacts_.second.push_back(j);
    add(i, record, interface, touching, radius);
    if (friction_)
      add_grip(i, record, interface, (1 / std::max(norm(branch), 1e-100)) * branch, {});
  }

  void add(int i, int record, const Interface& interface, double touching, double radius) {
    const History history = record < 0 ? History{} : bed_.memory[i].records[record].history;
    const FrozenContact frozen = freeze(interface, radius, history);
    contacts_.first.push_back(i);
    contacts_.touching.push_back(touching);
    contacts_.bonded.push_back(static_cast<char>(history.bonded));
    for_each_coefficient(
        [&](auto column, auto field) { (contacts_.*column).push_back(frozen.*field); });
  }

  // Slip has no meaning for surfaces that were far apart at the last commit, so their friction
  // starts with the next one.
  void add_grip(int i, int record, const Interface& interface, const Vec3& anchor_now,
                const Vec3& unwrapping) {
    const ContactMemory& memory = bed_.memory[i];
    if (record < 0 || memory.grips.empty()) {
      contacts_.grips.emplace_back(Interface{}, Grip{anchor_now, {}}, false);
      return;
    }
    const Grip& grip = memory.grips[record];
    contacts_.grips.emplace_back(interface, Grip{grip.anchor - unwrapping, grip.shear},
                                 memory.records[record].history.bonded);
  }

  /// The largest reach per unit of effective radius.
  double pair_reach(int first_type, int second_type) {
    return cached_reach(bed_.materials->between(first_type, second_type));
  }
  double wall_reach(const Wall& wall, int type) { return cached_reach(wall.interfaces[type]); }

  double cached_reach(const Interface& interface) {
    for (const auto& [known, reach] : reaches_) {
      if (known == &interface) return reach;
    }
    return reaches_.emplace_back(&interface, largest_reach(interface, 1)).second;
  }

  const Bed& bed_;
  const Configuration& where_;
  ContactSet& contacts_;
  bool friction_;
  std::vector<std::pair<const Interface*, double>> reaches_;
};

void ContactSet::collect(const Bed& bed) {
  select(*this, {}, {});
  Collector collector(bed, *this);
  collector.add_pairs();
  const int walls = static_cast<int>(bed.configuration.walls.size());
  for (int w = 0; w < walls; ++w) collector.add_wall(w);
}

void ContactSet::select(const ContactSet& whole, const std::vector<int>& contacts,
                        const std::vector<int>& renumbered) {
  const auto copy = [&](auto column) {
    (this->*column).resize(contacts.size());
    std::transform(contacts.begin(), contacts.end(), (this->*column).begin(),
                   [&](int c) { return (whole.*column)[c]; });
  };
  for_each_coefficient([&](auto column, auto /*field*/) { copy(column); });
  copy(&ContactSet::touching);
  copy(&ContactSet::bonded);
  grips.clear();
  if (!whole.grips.empty()) copy(&ContactSet::grips);

  first.clear();
  second.clear();
  faces.clear();
  for (const int c : contacts) {
    first.push_back(renumbered[whole.first[c]]);
    if (c < whole.pairs()) {
      second.push_back(renumbered[whole.second[c]]);
    } else {
      faces.push_back(whole.face_of(c));
    }
  }
}

}  // namespace powderpress
