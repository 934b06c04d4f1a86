// Which cells and faces a network has: those of a host's bed, or of a patch.

#include <algorithm>
#include <cstdint>
#include <utility>

#include "bed/cells.h"
#include "solver/terms/cells.h"
#include "solver/terms/forces.h"

namespace powderpress {
namespace {

// A network leaves out what is unlikely to act before its next home. If it acts after all, the
// exact forces show it, and the next home takes it in.
constexpr double kLeastSqueeze = -0.015;
constexpr double kFarthestFace = 1.08;  ///< in radii of the cell's sphere

class MeshBuilder {
 public:
  MeshBuilder(const HomeBed& home, Network& network)
      : home_(home),
        where_(home.bed.configuration),
        network_(network),
        cell_of_(home.bed.owned, -1) {}

  void choose_cells() {
    const Scales& scales = home_.scales;
    for (int i = 0; i < home_.bed.owned; ++i) {
      const Cell& cell = where_.cells[i];
      if (cell.radius == 0 || cell.squeeze < kLeastSqueeze) continue;
      cell_of_[i] = static_cast<int>(network_.cells.size());
      HomeCell& chosen = network_.cells.emplace_back();
      chosen.law = cell_law(home_.bed, i, scales.kappa);
      chosen.squeeze = cell.squeeze;
      chosen.slot = network_.nodes.slot(i);
      chosen.radius = static_cast<float>(cell.radius / scales.radius);
    }
  }

  void place_sites() {
    const double unit = home_.scales.radius;
    const double largest = *std::max_element(where_.radius.begin(), where_.radius.end());
    network_.site_step = static_cast<float>(largest / unit / (1 << 27));  // wraps at 16 such radii
    const double per_step = 1 / (unit * network_.site_step);
    network_.sites.assign(network_.nodes.count(), {});
    for (int i = 0; i < network_.nodes.particles; ++i) {
      Site& site = network_.sites[network_.nodes.of(i)];
      for (int axis = 0; axis < 3; ++axis)
        site.centre[axis] =
            static_cast<unsigned>(static_cast<std::int64_t>(per_step * where_.position[i][axis]));
      site.solid_radius = static_cast<float>(home_.contacts.solid_radius[i] / unit);
    }
  }

  void list_faces() {
    const ContactSet& set = home_.contacts;
    const auto find = [&](const ContactTile& tile) { find_faces(tile); };
    for_each_measured_tile(set, where_, set.pairs(), set.size(), find);
    for_each_measured_tile(set, where_, 0, set.pairs(), find);
    allot_faces();
    for (const Found& face : found_) enter(face);
    for (HomeCell& cell : network_.cells) cell.faces = padded(cell.faces);
  }

 private:
  struct Found {
    int cell;
    int other;  ///< a particle or, for a wall, -1 less the index in walls_
  };

  static int padded(int faces) {
    return (std::max(faces - 1, 0) / kFacesAtOnce + 1) * kFacesAtOnce;
  }

  void find_faces(const ContactTile& tile) {
    const ContactSet& set = home_.contacts;
    for (int k = 0; k < tile.size; ++k) {
      const int c = tile.begin + k;
      const int i = set.first[c];
      const double distance = set.touching[c] - tile.overlap[k];
      if (tile.at_wall) {
        find_wall_face(i, set.face_of(c), distance);
        continue;
      }
      find_pair_face(i, set.second[c], distance);
      if (set.second[c] < home_.bed.owned) find_pair_face(set.second[c], i, distance);
    }
  }

  // A wall under force control may come a long way.
  void find_wall_face(int i, const ContactSet::Face& face, double distance) {
    if (cell_of_[i] < 0) return;
    HomeCell& cell = network_.cells[cell_of_[i]];
    ++cell.walls;
    ++cell.faces;
    if (distance > where_.radius[i] && distance < where_.cells[i].radius) cell.open_faces += 1;
    found_.push_back({cell_of_[i], -1 - static_cast<int>(walls_.size())});
    walls_.push_back({face.wall, face.face, node_of_wall(where_.walls, face.wall),
                      where_.position[i], distance});
  }

  void find_pair_face(int own, int other, double distance) {
    if (cell_of_[own] < 0) return;
    const std::vector<double>& solid = home_.contacts.solid_radius;
    const double height = FacePlane(solid[own], solid[other]).height(distance);
    const double radius = where_.cells[own].radius;
    if (height > kFarthestFace * radius) return;
    HomeCell& cell = network_.cells[cell_of_[own]];
    ++cell.faces;
    if (distance > where_.radius[own] + where_.radius[other] && height < radius)
      cell.open_faces += 0.5F;
    found_.push_back({cell_of_[own], other});
  }

  /// Turns the counts into places, and leaves them at zero for enter() to count again.
  void allot_faces() {
    int faces = 0;
    int walls = 0;
    for (HomeCell& cell : network_.cells) {
      cell.first_face = std::exchange(faces, faces + padded(std::exchange(cell.faces, 0)));
      cell.first_wall = std::exchange(walls, walls + cell.walls);
    }
    network_.cell_neighbours.assign(faces, network_.nodes.fixed_slot());
    network_.cell_walls.resize(walls);
  }

  void enter(const Found& face) {
    HomeCell& cell = network_.cells[face.cell];
    if (face.other < 0) {
      network_.cell_walls[cell.first_wall + cell.faces] = walls_[-1 - face.other];
    } else {
      network_.cell_neighbours[cell.first_face + cell.faces] = network_.nodes.slot(face.other);
    }
    ++cell.faces;
  }

  const HomeBed& home_;
  const Configuration& where_;
  Network& network_;
  std::vector<int> cell_of_;  ///< by owned particle
  std::vector<Found> found_;
  std::vector<WallLink> walls_;
};

void clear(CellMesh& mesh) {
  mesh.has_cells = false;
  mesh.cells.clear();
  mesh.cell_neighbours.clear();
  mesh.cell_walls.clear();
}

/// Copies a cell to a patch, with the numbers of particles in place of their slots.
void take_cell(const Network& whole, int index, Cut& cut, Network& part) {
  const HomeCell& source = whole.cells[index];
  const auto number_of = [&](unsigned slot) {
    return slot == whole.nodes.fixed_slot() ? Cut::kFixed
                                            : cut.include(static_cast<int>(slot / kQuad));
  };
  HomeCell& cell = part.cells.emplace_back(source);
  cell.in_whole = index;
  cell.slot = number_of(source.slot);
  cell.first_face = static_cast<int>(part.cell_neighbours.size());
  cell.first_wall = static_cast<int>(part.cell_walls.size());
  for (int k = 0; k < source.faces; ++k)
    part.cell_neighbours.push_back(number_of(whole.cell_neighbours[source.first_face + k]));
  for (int w = 0; w < source.walls; ++w)
    part.cell_walls.emplace_back(whole.cell_walls[source.first_wall + w]).wall_node = -1;
}

}  // namespace

void Cells::pose(const HomeBed& home, Network& network) {
  clear(network);
  if (!home.bed.materials->has_pores()) return;
  MeshBuilder builder(home, network);
  builder.choose_cells();
  network.has_cells = home.communicator.max_of(network.cells.empty() ? 0 : 1) > 0;
  if (network.cells.empty()) return;
  builder.place_sites();
  builder.list_faces();
}

// A patch has each cell that a marked particle is in or bounds.
void Cells::surround(const Network& whole, Cut& cut, Network& part) {
  clear(part);
  part.has_cells = whole.has_cells;
  const auto is_marked = [&](unsigned slot) {
    return cut.is_marked(static_cast<int>(slot / kQuad));
  };
  for (int c = 0; c < static_cast<int>(whole.cells.size()); ++c) {
    const HomeCell& cell = whole.cells[c];
    const unsigned* first = &whole.cell_neighbours[cell.first_face];
    if (is_marked(cell.slot) || std::any_of(first, first + cell.faces, is_marked))
      take_cell(whole, c, cut, part);
  }
}

void Cells::extract(const Network& whole, const Cut& cut, Network& part) {
  if (part.cells.empty()) return;
  const auto slot_of = [&](unsigned particle) {
    return particle == static_cast<unsigned>(Cut::kFixed)
               ? part.nodes.fixed_slot()
               : part.nodes.slot(static_cast<int>(particle));
  };
  for (HomeCell& cell : part.cells) cell.slot = slot_of(cell.slot);
  for (unsigned& neighbour : part.cell_neighbours) neighbour = slot_of(neighbour);
  part.sites.assign(part.nodes.count(), {});
  part.site_step = whole.site_step;
  for (int i = 0; i < part.nodes.particles; ++i)
    part.sites[part.nodes.of(i)] = whole.sites[cut.nodes[i]];
}

void Cells::merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                  Forces& forces) {
  const auto slot_in_whole = [&](unsigned slot) -> unsigned {
    if (slot == part.nodes.fixed_slot()) return whole.nodes.fixed_slot();
    return kQuad * cut.nodes[(slot / kQuad) >> (part.nodes.rotate() ? 1 : 0)];
  };
  for (int c = 0; c < static_cast<int>(part.cells.size()); ++c) {
    const HomeCell& cell = part.cells[c];
    HomeCell& source = whole.cells[cell.in_whole];
    source.secant_memory = cell.secant_memory;
    forces.cells[cell.in_whole] = part_forces.cells[c];
    std::copy_n(part_forces.wall_gradients.begin() + cell.first_wall, cell.walls,
                forces.wall_gradients.begin() + source.first_wall);
    const Gradient* from = &part_forces.gradients[first_gradient(part, c)];
    Gradient* to = &forces.gradients[first_gradient(whole, cell.in_whole)];
    for (int k = 0; k < part_forces.cells[c].gradients; ++k)
      to[k] = {from[k].vector, slot_in_whole(from[k].slot)};
  }
}

}  // namespace powderpress
