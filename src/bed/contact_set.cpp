#include "bed/contact_set.h"

#include <algorithm>
#include <array>

#include "support/vectorise.h"

namespace powderpress {
namespace {

/// The largest reach of an interface per unit of effective radius, for each of several.
template <class InterfaceAt>
std::vector<double> reaches(int count, InterfaceAt interface_at) {
  std::vector<double> reach(count);
  for (int k = 0; k < count; ++k) {
    const Interface& interface = interface_at(k);
    reach[k] = interface.modulus > 0 ? largest_reach(interface, 1) : 0;
  }
  return reach;
}

/// The interfaces of a batch of contacts, a column for each property that freeze() reads.
struct InterfaceColumns {
  static constexpr int kCapacity = 256;
  std::array<double, kCapacity> modulus, m, hardness, c2, toughness;
};

POWDERPRESS_KERNEL void freeze_batch(const InterfaceColumns& columns, int begin, int count,
                                     ContactSet& set) noexcept {
  double* max_overlap = set.max_overlap.data() + begin;
  double* radius = set.radius.data() + begin;
  double* release = set.release.data() + begin;
  double* peak_force = set.peak_force.data() + begin;
  double* bond_force = set.bond_force.data() + begin;
  double* force_scale = set.force_scale.data() + begin;
  double* spreading = set.spreading.data() + begin;
  double* hardening = set.hardening.data() + begin;
  POWDERPRESS_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const Interface interface {
      columns.modulus[k], 0, columns.m[k], columns.hardness[k], columns.c2[k], columns.toughness[k],
          0
    };
    const FrozenContact frozen = freeze(interface, radius[k], {max_overlap[k], true});
    release[k] = frozen.release;
    peak_force[k] = frozen.peak_force;
    bond_force[k] = frozen.bond_force;
    force_scale[k] = frozen.force_scale;
    spreading[k] = frozen.spreading;
    hardening[k] = frozen.hardening;
  }
}

}  // namespace

double neighbour_cutoff(const Interface& interface, double first_radius, double second_radius) {
  return std::max((1 + kLeash) * (first_radius + second_radius) +
                      largest_reach(interface, effective_radius(first_radius, second_radius)),
                  (interface.cell_range + kLeash) * (first_radius + second_radius));
}

/// Lists the contacts first, and then looks up and freezes their history.
class ContactSet::Collector {
 public:
  Collector(const Bed& bed, ContactSet& contacts)
      : bed_(bed), where_(bed.configuration), set_(contacts) {}

  void list_pairs() {
    const int types = bed_.materials->types();
    const auto interface_at = [&](int k) -> const Interface& {
      return bed_.materials->between(k / types, k % types);
    };
    // In sums of two radii, of which a quarter is no less than the effective radius.
    std::vector<double> near = reaches(types * types, interface_at);
    for (double& range : near) range = 1 + kLeash + range / 4;
    list_pairs_within(near, [](int, double, double) { return true; });
    const int near_pairs = set_.pairs();
    if (bed_.materials->has_pores()) {
      std::vector<double> remote(near.size());
      for (int k = 0; k < types * types; ++k) remote[k] = interface_at(k).cell_range + kLeash;
      list_pairs_within(remote, [&](int k, double distance2, double touching) {
        return distance2 > (touching * near[k]) * (touching * near[k]);
      });
    }
    set_.remote_pairs = set_.pairs() - near_pairs;
  }

  void list_wall(int w) {
    const Wall& wall = where_.walls[w];
    const std::vector<double> reach =
        reaches(bed_.materials->types(),
                [&](int type) -> const Interface& { return wall.interfaces[type]; });
    std::vector<int> faces;
    for (int i = 0; i < bed_.owned; ++i) {
      if ((bed_.groups[i] & wall.group) == 0) continue;
      // A wall under force control has a leash of its own.
      const double range = std::max(1 + 2 * kLeash + reach[bed_.type[i]],
                                    2 * kLeash + wall.interfaces[bed_.type[i]].cell_range) *
                           where_.radius[i];
      faces.clear();
      wall.shape->faces_near(where_.position[i], wall.position, range, faces);
      for (const int face : faces) {
        set_.first.push_back(i);
        set_.faces.push_back({w, face});
      }
    }
  }

  void freeze_all() {
    const int size = set_.size();
    for (Buffer<double>* column :
         {&set_.touching, &set_.max_overlap, &set_.release, &set_.peak_force, &set_.bond_force,
          &set_.force_scale, &set_.spreading, &set_.hardening, &set_.radius}) {
      column->resize(size);
    }
    set_.bonded.resize(size);
    set_.grips.resize(bed_.has_friction() ? size : 0);
    set_.backings.assign(bed_.materials->has_pores() ? size : 0, {});
    freeze_run(0, set_.near_pairs());
    for (int c = set_.near_pairs(); c < set_.pairs(); ++c)
      set_.touching[c] = where_.radius[set_.first[c]] + where_.radius[set_.second[c]];
    freeze_run(set_.pairs(), size);
  }

  void find_solid_radii() {
    set_.solid_radius.clear();
    if (!bed_.materials->has_pores()) return;
    std::vector<double> ratio(bed_.materials->types());
    for (int type = 0; type < bed_.materials->types(); ++type)
      ratio[type] = bed_.materials->material(type).value_or(Material{}).solid_ratio();
    set_.solid_radius = where_.radius;
    for (std::size_t i = 0; i < where_.radius.size(); ++i)
      set_.solid_radius[i] *= ratio[bed_.type[i]];
  }

 private:
  /// `ranges` are by pair of types, in sums of two radii. A pair within its range is listed if
  /// is_wanted(pair of types, squared distance, sum of the radii).
  template <class Test>
  void list_pairs_within(const std::vector<double>& ranges, Test is_wanted) {
    const int types = bed_.materials->types();
    const NeighbourLists& lists = bed_.neighbours;
    std::vector<int> near;
    for (int n = 0; n < lists.listed; ++n) {
      const int i = lists.particles[n];
      near.resize(std::max<std::size_t>(near.size(), lists.counts[i]));
      int count = 0;
      for (int k = 0; k < lists.counts[i]; ++k) {
        const int j = lists.neighbours[i][k] & lists.index_mask;
        const int kind = bed_.type[i] * types + bed_.type[j];
        const double touching = where_.radius[i] + where_.radius[j];
        const double range = touching * ranges[kind];
        const double distance2 = squared_norm(where_.position[i] - where_.position[j]);
        near[count] = j;  // kept only if near, which is too random to branch on
        count += static_cast<int>(distance2 <= range * range) &
                 static_cast<int>(is_wanted(kind, distance2, touching));
      }
      set_.first.insert(set_.first.end(), count, i);
      set_.second.insert(set_.second.end(), near.begin(), near.begin() + count);
    }
  }

  void freeze_run(int from, int to) {
    for (int begin = from; begin < to; begin += InterfaceColumns::kCapacity) {
      const int count = std::min(InterfaceColumns::kCapacity, to - begin);
      InterfaceColumns columns;
      for (int k = 0; k < count; ++k) {
        const int c = begin + k;
        const Interface& interface = c < set_.pairs() ? recall_pair(c) : recall_wall(c);
        columns.modulus[k] = interface.modulus;
        columns.m[k] = interface.m;
        columns.hardness[k] = interface.hardness;
        columns.c2[k] = interface.c2;
        columns.toughness[k] = set_.bonded[c] != 0 ? interface.toughness : 0;
      }
      freeze_batch(columns, begin, count, set_);
      for (int k = 0; k < count && !set_.backings.empty(); ++k) apply_backing(begin + k);
    }
  }

  void apply_backing(int c) {
    const Backing& backing = set_.backings[c];
    if (!backing.matters()) return;
    const FrozenContact backed = backing.applied_to(set_.frozen(c));
    set_.release[c] = backed.release;
    set_.bond_force[c] = backed.bond_force;
    if (!set_.grips.empty()) set_.grips[c].back_with(backing, backed);
  }

  const Interface& recall_pair(int c) {
    const int i = set_.first[c];
    const int j = set_.second[c];
    const Interface& interface = bed_.materials->between(bed_.type[i], bed_.type[j]);
    set_.touching[c] = where_.radius[i] + where_.radius[j];
    set_.radius[c] = effective_radius(where_.radius[i], where_.radius[j]);
    const int record = recall_history(c, bed_.key[j]);
    if (!set_.grips.empty()) {
      const Vec3 branch = where_.position[i] - where_.position[j];
      recall_grip(c, record, interface, (1 / (norm(branch) + kTiny<double>)) * branch, {});
    }
    return interface;
  }

  const Interface& recall_wall(int c) {
    const int i = set_.first[c];
    const Wall& wall = where_.walls[set_.face_of(c).wall];
    const Interface& interface = wall.interfaces[bed_.type[i]];
    set_.touching[c] = set_.radius[c] = where_.radius[i];
    const int face = set_.face_of(c).face;
    const int record = recall_history(c, set_.recalled.emplace_back(key_to_recall(i, wall, face)));
    if (!set_.grips.empty()) {
      recall_grip(c, record, interface,
                  where_.position[i] - wall.shape->origin_of(face, wall.position),
                  bed_.unwrapping[i]);
    }
    return interface;
  }

  /// A face that has no record of its own takes over that of a face which it adjoins.
  Key key_to_recall(int i, const Wall& wall, int face) {
    const auto is_known = [&](int each) {
      return bed_.memory[i].find(wall_key(wall.id, each)) >= 0;
    };
    if (is_known(face)) return wall_key(wall.id, face);
    adjoining_.clear();
    wall.shape->faces_adjoining(face, where_.position[i], adjoining_);
    const auto known = std::find_if(adjoining_.begin(), adjoining_.end(), is_known);
    return wall_key(wall.id, known == adjoining_.end() ? face : *known);
  }

  int recall_history(int c, Key partner) {
    const ContactMemory& memory = bed_.memory[set_.first[c]];
    const int record = memory.find(partner);
    const History history = record < 0 ? History{} : memory.records[record].history();
    set_.max_overlap[c] = history.max_overlap;
    set_.bonded[c] = static_cast<char>(history.bonded);
    if (!set_.backings.empty()) set_.backings[c] = memory.backing(record);
    return record;
  }

  // Slip has no meaning for surfaces that were far apart at the last commit, so their friction
  // starts with the next one.
  void recall_grip(int c, int record, const Interface& interface, const Vec3& anchor_now,
                   const Vec3& unwrapping) {
    const ContactMemory& memory = bed_.memory[set_.first[c]];
    if (record < 0 || memory.grips.empty() || std::isnan(memory.grips[record].anchor.x)) {
      set_.grips[c] = {Interface{}, Grip{anchor_now, {}}};
      return;
    }
    const Grip& grip = memory.grips[record];
    set_.grips[c] = {interface, Grip{grip.anchor - unwrapping, grip.shear}};
  }

  const Bed& bed_;
  const Configuration& where_;
  ContactSet& set_;
  std::vector<int> adjoining_;
};

void ContactSet::collect(const Bed& bed) {
  first.clear();
  second.clear();
  faces.clear();
  recalled.clear();
  Collector collector(bed, *this);
  collector.list_pairs();
  const int walls = static_cast<int>(bed.configuration.walls.size());
  for (int w = 0; w < walls; ++w) collector.list_wall(w);
  collector.freeze_all();
  collector.find_solid_radii();
}

}  // namespace powderpress
