#include "bed/cells.h"

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

#include "bed/contact_tile.h"

namespace powderpress {
namespace {

/// A sphere and the faces that cut it. A cap's volume, (pi / 3) (2 X^3 - 3 X^2 h + h^3), needs only
/// the sums of three powers of their heights. For the last, see narrowing_height().
struct CutSphere {
  double radius = -HUGE_VAL;  ///< for a particle without a cell, which nothing cuts
  double faces = 0;
  double heights = 0;
  double cubes = 0;

  void count(double height, double times) {
    faces += times;
    heights += times * height;
    cubes += times * height * height * narrowing_height(height);
  }

  double volume() const {
    return kPi / 3 * (radius * radius * ((4 - 2 * faces) * radius + 3 * heights) - cubes);
  }
};

/// Faces of the contacts in a tile.
struct FaceList {
  std::array<int, 2 * ContactTile::kCapacity> cells;
  std::array<double, 2 * ContactTile::kCapacity> heights;
  int size = 0;

  /// It is written in any case, as whether it is wanted is too random to branch on.
  void add_if(bool is_wanted, int cell, double height) {
    const int place = size;
    cells[place] = cell;
    heights[place] = height;
    size = place + (is_wanted ? 1 : 0);
  }
};

class CellCutter {
 public:
  /// Faces within `sure` radii of the solid are taken to cut, whatever becomes of the sphere.
  CellCutter(const Bed& bed, const ContactSet& contacts, double sure)
      : solid_radius_(contacts.solid_radius), sure_(sure), spheres_(bed.owned) {
    for (int i = 0; i < bed.owned; ++i) {
      if (bed.materials->pores(bed.type[i]) != nullptr)
        spheres_[i].radius = kCellReach * solid_radius_[i];
    }
  }

  std::vector<CutSphere>& spheres() { return spheres_; }

  void add_faces(const ContactSet& contacts, const ContactTile& tile) {
    const auto owned = static_cast<int>(spheres_.size());
    FaceList found;
    const auto add_face = [&](int cell, double height) {
      found.add_if(height < spheres_[cell].radius, cell, height);
    };
    for (int k = 0; k < tile.size; ++k) {
      const int c = tile.begin + k;
      const double distance = contacts.touching[c] - tile.overlap[k];
      const int i = contacts.first[c];
      if (tile.at_wall) {
        add_face(i, distance);
        continue;
      }
      const int j = contacts.second[c];
      add_face(i, height_towards(i, j, distance));
      if (j < owned) add_face(j, height_towards(j, i, distance));
    }
    cut(found);
  }

  /// Shrinks all spheres together, and drops the faces that they no longer reach. Returns whether
  /// they still reach the faces that were taken for sure.
  bool fit_spheres() {
    while (shrink_spheres()) {
      const auto is_dropped = [&](const Face& face) {
        CutSphere& sphere = spheres_[face.cell];
        if (face.height < sphere.radius) return false;
        sphere.count(face.height, -1);
        return true;
      };
      faces_.erase(std::remove_if(faces_.begin(), faces_.end(), is_dropped), faces_.end());
    }
    for (std::size_t i = 0; i < spheres_.size(); ++i) {
      if (spheres_[i].radius > 0 && spheres_[i].radius < sure_ * solid_radius_[i]) return false;
    }
    return true;
  }

 private:
  struct __attribute__((packed, aligned(4))) Face {
    int cell;
    double height;
  };

  void cut(const FaceList& found) {
    FaceList doubtful;
    for (int f = 0; f < found.size; ++f) {
      const int cell = found.cells[f];
      const double height = found.heights[f];
      spheres_[cell].count(height, 1);
      doubtful.add_if(height > sure_ * solid_radius_[cell], cell, height);
    }
    for (int f = 0; f < doubtful.size; ++f)
      faces_.push_back({doubtful.cells[f], doubtful.heights[f]});
  }

  double height_towards(int own, int other, double distance) const {
    if (solid_radius_[own] == solid_radius_[other]) return distance / 2;
    return FacePlane(solid_radius_[own], solid_radius_[other]).height(distance);
  }

  bool shrink_spheres() {
    bool any_shrank = false;
    for (std::size_t i = 0; i < spheres_.size(); ++i) {
      CutSphere& sphere = spheres_[i];
      const double next =
          next_cell_radius(sphere.radius, sphere.faces, sphere.heights, solid_radius_[i]);
      any_shrank |= next < sphere.radius;
      sphere.radius = next;
    }
    return any_shrank;
  }

  const std::vector<double>& solid_radius_;
  double sure_;
  std::vector<CutSphere> spheres_;
  std::deque<Face> faces_;  ///< its small blocks fit into memory that has been used before
};

// A sphere is smaller than its solid only where that is crushed.
std::vector<CutSphere> cut_spheres(const Bed& bed, const ContactSet& contacts,
                                   const Configuration& where, double sure = 1) {
  CellCutter cutter(bed, contacts, sure);
  for_each_measured_tile(contacts, where, 0, contacts.size(),
                         [&](const ContactTile& tile) { cutter.add_faces(contacts, tile); });
  return cutter.fit_spheres() ? std::move(cutter.spheres()) : cut_spheres(bed, contacts, where, 0);
}

}  // namespace

void press_cells(const Bed& bed, const ContactSet& contacts, Configuration& where) {
  where.cells.assign(contacts.solid_radius.size(), {});
  if (where.cells.empty()) return;
  const std::vector<CutSphere> spheres = cut_spheres(bed, contacts, where);
  for (int i = 0; i < bed.owned; ++i) {
    const CutSphere& sphere = spheres[i];
    if (sphere.radius < 0) continue;
    const CellLaw law = cell_law(bed, i);
    const double squeeze = 1 + law.voids() - sphere.volume() / dense_volume(bed, contacts, i);
    const CellResponse response = law.respond(squeeze);
    where.cells[i] = {response.pressure, sphere.radius, squeeze, response.pore_strain()};
  }
}

double cell_energy(const Bed& bed, const Configuration& where, int particle) {
  if (where.cells.empty() || where.cells[particle].pressure == 0) return 0;
  const int type = bed.type[particle];
  return bed.materials->pores(type)->fill *
         bed.materials->solid_volume(type, where.radius[particle]) *
         cell_law(bed, particle).respond(where.cells[particle].squeeze).energy;
}

// Reads no history, which may have been sorted or passed on since.
CellReading CellReading::of(const Bed& bed, int particle) {
  const Pores* pores = bed.materials->pores(bed.type[particle]);
  if (pores == nullptr) return {};
  const Cell& cell = bed.configuration.cells[particle];
  const double voids = CellLaw(*pores, cell.pore_strain()).voids() - std::min(cell.squeeze, 0.0);
  return {voids / (1 + voids), pores->fill * cell.pressure};
}

}  // namespace powderpress
