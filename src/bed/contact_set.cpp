#include "bed/contact_set.h"

#include <algorithm>
#include <array>
#include <utility>

#include "bed/pair_list.h"
#include "bed/recall.h"

namespace powderpress {
namespace {

void list_wall(const Bed& bed, int w, ContactSet& set) {
  const Configuration& where = bed.configuration;
  const Wall& wall = where.walls[w];
  std::vector<double> ranges;  // by type, in radii
  for (const Interface& interface : wall.interfaces)
    ranges.push_back(std::max(1 + reach_per_radius(interface), interface.cell_range));
  std::vector<int> faces;
  for (int i = 0; i < bed.owned; ++i) {
    if ((bed.groups[i] & wall.group) == 0) continue;
    const double reach = ranges[bed.type[i]] * where.radius[i];
    // A wall under force control has a half of the skin too.
    const double range = reach + 2 * kHalfSkin * bed.length_scale(i);
    faces.clear();
    if (wall.interfaces[bed.type[i]].cell_range > 0) {
      wall.shape->faces_near_cell(where.position[i], wall.position, range, faces);
    } else {
      wall.shape->faces_near(where.position[i], wall.position, range, faces);
    }
    for (const int face : faces) {
      set.first.push_back(i);
      set.faces.push_back({w, face});
      set.reaches.push_back(reach);
    }
  }
}

void find_solid_radii(const Bed& bed, ContactSet& set) {
  set.solid_radius.clear();
  if (!bed.materials->has_pores()) return;
  std::vector<double> ratio(bed.materials->types());
  for (int type = 0; type < bed.materials->types(); ++type)
    ratio[type] = bed.materials->material(type).value_or(Material{}).solid_ratio();
  set.solid_radius = bed.configuration.radius;
  for (std::size_t i = 0; i < set.solid_radius.size(); ++i)
    set.solid_radius[i] *= ratio[bed.type[i]];
}

std::array<Buffer<double>*, 8> columns_of_flats(ContactSet& set) {
  return {&set.max_overlap, &set.release,   &set.peak_force, &set.bond_force,
          &set.force_scale, &set.spreading, &set.hardening,  &set.radius};
}

/// Gives the columns room for the listed contacts, and keeps what they hold.
void size_columns(const Bed& bed, ContactSet& set) {
  const int rows = set.size() - set.remote_pairs;
  set.touching.extend(set.size());
  for (Buffer<double>* column : columns_of_flats(set)) column->extend(rows);
  set.bonded.resize(rows);
  set.acting = ContactTerms::Acting(bed);
  ContactTerms::for_each(
      [&](auto term) { term.records(set).resize(set.acting.has<decltype(term)>() ? rows : 0); });
}

ContactSet::Home home_of(const Bed& bed, int i) {
  return {bed.configuration.position[i], bed.configuration.radius[i], bed.key[i], bed.type[i],
          i < bed.owned};
}

/// Pairs do not care how the bed moves as a whole, so the homes go with it.
void follow_mean_move(const Bed& bed, std::vector<ContactSet::Home>& homes) {
  Vec3 sum;
  double count = 0;
  for (int i = 0; i < bed.owned; ++i) {
    if (homes[i].key != bed.key[i]) continue;
    sum += bed.configuration.position[i] - homes[i].centre;
    ++count;
  }
  for (ContactSet::Home& home : homes) home.centre += (1 / std::max(count, 1.0)) * sum;
}

/// Gives a new home to each particle that has strayed from its old one, or is not the one that had
/// it. Returns those by particle, and with them the numbers that are no longer in use.
std::vector<char> rehome_strays(const Bed& bed, std::vector<ContactSet::Home>& homes) {
  const auto count = static_cast<int>(bed.type.size());
  std::vector<char> strays(std::max<std::size_t>(count, homes.size()), 1);
  homes.resize(count);
  follow_mean_move(bed, homes);
  for (int i = 0; i < count; ++i) {
    const ContactSet::Home now = home_of(bed, i);
    const double allowed = kStraying * kHalfSkin * bed.length_scale(i);
    if (now.is_of_same_particle(homes[i]) &&
        squared_norm(now.centre - homes[i].centre) <= allowed * allowed) {
      strays[i] = 0;
    } else {
      homes[i] = now;
    }
  }
  return strays;
}

void move_near_pair(int from, int to, ContactSet& set) {
  set.first[to] = set.first[from];
  set.second[to] = set.second[from];
  set.touching[to] = set.touching[from];
  set.bonded[to] = set.bonded[from];
  for (Buffer<double>* column : columns_of_flats(set)) (*column)[to] = (*column)[from];
  ContactTerms::for_each_in(set, [&](auto term) { term.move_row(from, to, set); });
}

/// Leaves only the near pairs without a stray. Returns the remote ones without any.
RemotePairs drop_pairs_of(const std::vector<char>& strays, ContactSet& set) {
  const auto has_stray = [&](int c) { return (strays[set.first[c]] | strays[set.second[c]]) != 0; };
  RemotePairs remote;
  for (int c = set.near_pairs(); c < set.pairs(); ++c) {
    if (!has_stray(c)) remote.emplace_back(set.first[c], set.second[c]);
  }
  int kept = set.near_pairs();
  for (int c = kept - 1; c >= 0; --c) {
    if (has_stray(c)) move_near_pair(--kept, c, set);
  }
  set.first.resize(kept);
  set.second.resize(kept);
  return remote;
}

/// Completes a set that has only near pairs so far.
void add_contacts(const Bed& bed, const std::vector<char>* strays, RemotePairs remote,
                  ContactSet& set) {
  const int kept = set.pairs();
  list_pairs(bed, strays, set, remote);
  set.remote_pairs = static_cast<int>(remote.size());
  for (const auto& [i, j] : remote) {
    set.first.push_back(i);
    set.second.push_back(j);
  }
  set.collect_walls(bed);
  recall_pairs(bed, set, kept);
  freeze_contacts(bed, kept, set.near_pairs(), set);
  find_solid_radii(bed, set);
}

}  // namespace

double neighbour_cutoff(const Interface& interface, double first_radius, double second_radius,
                        double least_length_scale) {
  const double touching = first_radius + second_radius;
  const double flat =
      touching + largest_reach(interface, effective_radius(first_radius, second_radius));
  return std::max(flat, interface.cell_range * touching) +
         kHalfSkin * (std::max(first_radius, least_length_scale) +
                      std::max(second_radius, least_length_scale));
}

void ContactSet::collect(const Bed& bed) {
  homes.resize(bed.type.size());
  for (int i = 0; i < static_cast<int>(homes.size()); ++i) homes[i] = home_of(bed, i);
  first.clear();
  second.clear();
  add_contacts(bed, nullptr, {}, *this);
}

void ContactSet::mend(const Bed& bed) {
  // A stray is looked for in more grids, and most pairs have one of a third of the particles.
  constexpr std::size_t kParticlesToAStray = 3;
  if (bed.neighbours.particles != nullptr || !(acting == ContactTerms::Acting(bed)))
    return collect(bed);
  const std::vector<char> strays = rehome_strays(bed, homes);
  const std::size_t count = std::count(strays.begin(), strays.end(), 1);
  if (kParticlesToAStray * count > homes.size()) return collect(bed);
  add_contacts(bed, &strays, drop_pairs_of(strays, *this), *this);
}

void ContactSet::collect_walls(const Bed& bed) {
  first.resize(pairs());
  faces.clear();
  reaches.clear();
  for (int w = 0; w < static_cast<int>(bed.configuration.walls.size()); ++w)
    list_wall(bed, w, *this);
  size_columns(bed, *this);
  recall_walls(bed, *this);
  freeze_contacts(bed, pairs(), size(), *this);
}

void ContactSet::refreeze_pairs(const Bed& bed) { freeze_contacts(bed, 0, near_pairs(), *this); }

}  // namespace powderpress
