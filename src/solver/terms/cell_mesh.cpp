// Which cells and faces a network has: those of a host's bed, or of a patch.

#include "solver/terms/cell_mesh.h"

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <utility>

#include "bed/cells.h"
#include "solver/terms/cells.h"
#include "solver/terms/forces.h"

namespace powderpress {
namespace {

/// Cells with as many faces share a group, if they are among this many neighbours in memory.
constexpr int kSortedTogether = 128;

/// A fine beside a coarse particle may rest on the face of its cell and on little else. Without
/// that cell's springs it overshoots, and the damping which stops that slows the whole bed.
float weight_of_springs(float radius, float least_radius_beside) {
  const float ratio = std::max(radius / least_radius_beside, 1.0F);
  return (ratio * ratio) * (ratio * ratio);
}

class MeshBuilder {
 public:
  MeshBuilder(const ReferenceBed& reference, Network& network)
      : reference_(reference),
        where_(reference.bed.configuration),
        set_(reference.contacts),
        network_(network) {
    if (where_.has_pressed_cells()) roaming_radius_ = reference.bed.least_length_scale();
    is_awake_.resize(where_.position.size());
    for (int i = 0; i < reference.bed.owned; ++i) {
      if (!may_act(i)) continue;
      is_awake_[i] = 1;
      particles_.push_back(i);
    }
  }

  int cells() const { return static_cast<int>(particles_.size()); }

  void build() {
    place_sites();
    tallies_.resize(reference_.bed.owned);
    has_face_.resize(set_.size());
    for (int c = 0; c < set_.pairs(); ++c) count_pair_faces(c);
    for_each_measured_tile(set_, where_, set_.pairs(), set_.size(),
                           [&](const ContactTile& tile) { count_wall_faces(tile); });
    describe_cells();
    network_.allot_cells(network_.nodes.fixed_slot());
    for (int c = 0; c < cells(); ++c)
      network_.slot_of(c, CellMesh::kOwn) = network_.nodes.slot(particles_[c]);
    for_each_measured_tile(set_, where_, set_.pairs(), set_.size(),
                           [&](const ContactTile& tile) { enter_walls(tile); });
    enter_pairs();
  }

 private:
  /// By owned particle.
  struct Tally {
    int cell = 0;
    int faces = 0;  ///< counted, and then again as they are entered
    int walls = 0;
    float open_faces = 0;
    float least_radius = HUGE_VALF;  ///< of the solids across its faces
  };

  enum : char { kOfFirst = 1, kOfSecond = 2 };

  bool roams(int i) const { return where_.radius[i] < roaming_radius_; }

  bool may_act(int i) const {
    const Cell& cell = where_.cells[i];
    return cell.radius > 0 &&
           cell.squeeze >= (roams(i) ? tuning_.least_squeeze_of_fine : tuning_.least_squeeze);
  }

  void place_sites() {
    const double unit = reference_.scales.radius;
    const double largest = *std::max_element(where_.radius.begin(), where_.radius.end());
    network_.site_step = static_cast<float>(largest / unit / (1 << 27));  // wraps at 16 such radii
    const double per_step = 1 / (unit * network_.site_step);
    network_.sites.assign(network_.nodes.count(), {});
    for (int i = 0; i < network_.nodes.particles; ++i) {
      Site& site = network_.sites[network_.nodes.of(i)];
      for (int axis = 0; axis < 3; ++axis)
        site.centre[axis] =
            static_cast<unsigned>(static_cast<std::int64_t>(per_step * where_.position[i][axis]));
      site.solid_radius = static_cast<float>(set_.solid_radius[i] / unit);
    }
  }

  void count_pair_faces(int c) {
    const int i = set_.first[c];
    const int j = set_.second[c];
    if ((is_awake_[i] | is_awake_[j]) == 0) return;
    const double distance = norm(where_.position[i] - where_.position[j]);
    const bool is_open = distance > set_.touching[c];
    has_face_[c] = static_cast<char>(kOfFirst * count_pair_face(i, j, distance, is_open) +
                                     kOfSecond * count_pair_face(j, i, distance, is_open));
  }

  void count_wall_faces(const ContactTile& tile) {
    for (int c = tile.begin; c < tile.begin + tile.size; ++c) {
      if (count_wall_face(set_.first[c], set_.touching[c] - tile.overlap[c - tile.begin]))
        has_face_[c] = kOfFirst;
    }
  }

  // A wall under force control may come a long way, so none is left out.
  bool count_wall_face(int i, double distance) {
    if (is_awake_[i] == 0) return false;
    ++tallies_[i].walls;
    ++tallies_[i].faces;
    if (distance > where_.radius[i] && distance < where_.cells[i].radius)
      tallies_[i].open_faces += 1;
    return true;
  }

  int count_pair_face(int own, int other, double distance, bool is_open) {
    if (is_awake_[own] == 0) return 0;
    const double height =
        FacePlane(set_.solid_radius[own], set_.solid_radius[other]).height(distance);
    const double radius = where_.cells[own].radius;
    const double margin = roams(own) || roams(other) ? tuning_.margin_of_fine * roaming_radius_ : 0;
    const int counts = height <= tuning_.farthest_face * radius + margin ? 1 : 0;
    Tally& tally = tallies_[own];
    tally.faces += counts;
    tally.open_faces += is_open && height < radius ? 0.5F : 0;
    const auto across = static_cast<float>(set_.solid_radius[other]);
    tally.least_radius = std::min(tally.least_radius, counts != 0 ? across : HUGE_VALF);
    return counts;
  }

  void describe_cells() {
    const auto rank_of = [&](int i) {
      return std::tuple(where_.cells[i].pressure > 0, tallies_[i].faces, i);
    };
    for (int begin = 0; begin < cells(); begin += kSortedTogether) {
      std::sort(particles_.begin() + begin,
                particles_.begin() + std::min(cells(), begin + kSortedTogether),
                [&](int i, int j) { return rank_of(i) < rank_of(j); });
    }
    network_.cells.resize(cells());
    const double unit = reference_.scales.radius;
    for (int c = 0; c < cells(); ++c) {
      const int i = particles_[c];
      const Tally tally = std::exchange(tallies_[i], Tally{c});
      ReferenceCell& cell = network_.cells[c] = {};
      cell.law = cell_law(reference_.bed, i, reference_.scales.kappa);
      cell.squeeze = where_.cells[i].squeeze;
      cell.radius = static_cast<float>(where_.cells[i].radius / unit);
      cell.dense_volume =
          static_cast<float>(dense_volume(reference_.bed, set_, i) / (unit * unit * unit));
      cell.open_faces = tally.open_faces;
      cell.weight = weight_of_springs(static_cast<float>(set_.solid_radius[i]), tally.least_radius);
      cell.faces = tally.faces;
      cell.walls = tally.walls;
    }
  }

  void enter_walls(const ContactTile& tile) {
    for (int c = tile.begin; c < tile.begin + tile.size; ++c) {
      if (has_face_[c] == 0) continue;
      const auto [wall, face] = set_.face_of(c);
      Tally& tally = tallies_[set_.first[c]];
      network_.cell_walls[network_.cells[tally.cell].first_wall + tally.faces++] = {
          wall,
          face,
          node_of_wall(where_.walls, wall),
          where_.position[set_.first[c]],
          set_.touching[c] - tile.overlap[c - tile.begin],
          set_.probe_of(c)};
    }
  }

  void enter_pairs() {
    const auto enter = [&](int own, int other) {
      Tally& tally = tallies_[own];
      network_.slot_of(tally.cell, tally.faces++) = network_.nodes.slot(other);
    };
    for (int c = 0; c < set_.pairs(); ++c) {
      if ((has_face_[c] & kOfFirst) != 0) enter(set_.first[c], set_.second[c]);
      if ((has_face_[c] & kOfSecond) != 0) enter(set_.second[c], set_.first[c]);
    }
  }

  const ReferenceBed& reference_;
  const Configuration& where_;
  const ContactSet& set_;
  Network& network_;
  const Tuning::Cells tuning_ = network_.tuning.cells;
  double roaming_radius_ = 0;
  std::vector<char> is_awake_;  ///< by particle
  std::vector<int> particles_;  ///< by cell
  std::vector<Tally> tallies_;
  std::vector<char> has_face_;  ///< by contact
};

/// The cells that a marked particle is in or bounds.
void list_touched_cells(const Network& whole, const Cut& cut, std::vector<int>& cells) {
  for (const CellGroup& group : whole.cell_groups) {
    std::array<bool, kCellsInGroup> is_touched{};
    for (int column = group.begin; column <= group.own; ++column) {
#pragma GCC unroll 8
      for (int lane = 0; lane < kCellsInGroup; ++lane)
        is_touched[lane] |= cut.is_marked(static_cast<int>(whole.cell_slots[column][lane] / kQuad));
    }
    for (int lane = 0; lane < group.cells; ++lane) {
      if (is_touched[lane]) cells.push_back(group.first_cell + lane);
    }
  }
}

/// Calls visit(column in the part, column in the whole) for the faces of a cell, and for itself.
template <class Visit>
void for_each_column(const Network& part, int cell, const Network& whole, Visit visit) {
  const CellGroup own = part.group_of(cell);
  const CellGroup source = whole.group_of(part.cells_in_whole[cell]);
  for (int k = 0, faces = part.cells[cell].faces; k < faces; ++k)
    visit(own.begin + k, source.begin + k);
  visit(own.own, source.own);
}

}  // namespace

void CellMesh::clear_cells() {
  has_cells = false;
  cells.resize(0);
  cells_in_whole.clear();
  allot_cells(0);
}

void CellMesh::allot_cells(unsigned padding) {
  cell_groups.clear();
  int columns = 0;
  int walls = 0;
  for (int first = 0; first < cells.size(); first += kCellsInGroup) {
    const int count = std::min(kCellsInGroup, cells.size() - first);
    int faces = 1;
    for (int c = first; c < first + count; ++c) {
      faces = std::max(faces, cells[c].faces);
      cells[c].first_wall = std::exchange(walls, walls + cells[c].walls);
    }
    cell_groups.push_back({first, count, columns, columns + faces});
    columns += faces + 1;
  }
  cell_slots.resize(columns);
  for (int column = 0; column < columns; ++column) cell_slots[column].fill(padding);
  cell_walls.resize(walls);
}

void Cells::pose(const ReferenceBed& reference, Network& network) {
  network.clear_cells();
  if (!reference.bed.materials->has_pores()) return;
  MeshBuilder builder(reference, network);
  const double cells = reference.communicator.sum_of(builder.cells());
  network.has_cells = cells > 0;
  network.patch_cost += network.tuning.patches.cost_of_cell * cells / reference.scales.particles;
  if (builder.cells() > 0) builder.build();
}

// Until extract(), the part has the numbers of particles in place of their slots.
void Cells::surround(const Network& whole, Cut& cut, Network& part) {
  part.clear_cells();
  part.has_cells = whole.has_cells;
  list_touched_cells(whole, cut, part.cells_in_whole);
  // A group is padded to its cell with the most faces, and a coarse one has very many.
  std::sort(part.cells_in_whole.begin(), part.cells_in_whole.end(), [&](int a, int b) {
    return std::pair(whole.cells[a].faces, a) < std::pair(whole.cells[b].faces, b);
  });
  part.cells.resize(part.cells_in_whole.size());
  for (int c = 0; c < part.cells.size(); ++c) part.cells[c] = whole.cells[part.cells_in_whole[c]];
  part.allot_cells(Cut::kFixed);
  const unsigned fixed = whole.nodes.fixed_slot();
  for (int c = 0; c < part.cells.size(); ++c) {
    const int source = part.cells_in_whole[c];
    for_each_column(part, c, whole, [&](int column, int source_column) {
      const unsigned slot = whole.cell_slots[source_column][source % kCellsInGroup];
      if (slot != fixed)
        part.cell_slots[column][c % kCellsInGroup] = cut.include(static_cast<int>(slot / kQuad));
    });
    for (int w = 0; w < part.cells[c].walls; ++w) {
      WallLink& link = part.cell_walls[part.cells[c].first_wall + w];
      link = whole.cell_walls[whole.cells[source].first_wall + w];
      link.wall_node = -1;
    }
  }
}

void Cells::extract(const Network& whole, const Cut& cut, Network& part) {
  if (part.cells.empty()) return;
  const Nodes nodes = part.nodes;
  for (int column = 0; column < part.cell_slots.size(); ++column) {
    for (unsigned& entry : part.cell_slots[column]) {
      const auto particle = static_cast<int>(entry);
      entry = nodes.slot(particle == Cut::kFixed ? nodes.particles : particle);
    }
  }
  part.sites.assign(nodes.count(), {});
  part.site_step = whole.site_step;
  for (int i = 0; i < nodes.particles; ++i) part.sites[nodes.of(i)] = whole.sites[cut.nodes[i]];
}

void Cells::merge(const Network& part, const Forces& part_forces, const Cut& /*cut*/,
                  Network& whole, Forces& forces) {
  for (int c = 0; c < part.cells.size(); ++c) {
    const ReferenceCell& cell = part.cells[c];
    const int source = part.cells_in_whole[c];
    whole.cells[source].secant_memory = cell.secant_memory;
    forces.cells[source] = part_forces.cells[c];
    std::copy_n(part_forces.wall_gradients.begin() + cell.first_wall, cell.walls,
                forces.wall_gradients.begin() + whole.cells[source].first_wall);
    for_each_column(part, c, whole, [&](int column, int source_column) {
      forces.gradients[source_column].set(source % kCellsInGroup,
                                          part_forces.gradients[column][c % kCellsInGroup]);
    });
  }
}

}  // namespace powderpress
