#include "walls/mesh/mesh.h"

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <tuple>
#include <unordered_map>

#include "support/range.h"
#include "walls/mesh/facet_tree.h"

namespace powderpress {
namespace {

/// In longest sides of the mesh. It is what six digits or a float leave open.
constexpr double kSameVertex = 2e-6;

/// Gives the points that lie within a tolerance of each other one number.
class Welder {
 public:
  Welder(const Bounds& bounds, std::vector<Vec3>& vertices)
      : low_(bounds.low), tolerance_(kSameVertex * bounds.longest_side()), vertices_(vertices) {}

  int number_of(const Vec3& point) {
    const Vec3 margin{tolerance_, tolerance_, tolerance_};
    const Cell low = cell_of(point - margin);
    const Cell high = cell_of(point + margin);
    for (std::uint64_t x = low[0]; x <= high[0]; ++x) {
      for (std::uint64_t y = low[1]; y <= high[1]; ++y) {
        for (std::uint64_t z = low[2]; z <= high[2]; ++z) {
          for (auto [known, end] = cells_.equal_range(key_of({x, y, z})); known != end; ++known) {
            if (norm(vertices_[known->second] - point) <= tolerance_) return known->second;
          }
        }
      }
    }
    vertices_.push_back(point);
    return cells_.emplace(key_of(cell_of(point)), vertices_.size() - 1)->second;
  }

 private:
  using Cell = std::array<std::uint64_t, 3>;

  Cell cell_of(const Vec3& point) const {
    constexpr double kWidth = 8;  // in tolerances
    const Vec3 place = (1 / (kWidth * tolerance_)) * (point - low_) + Vec3{1.5, 1.5, 1.5};
    return {static_cast<std::uint64_t>(place.x), static_cast<std::uint64_t>(place.y),
            static_cast<std::uint64_t>(place.z)};
  }

  static std::uint64_t key_of(const Cell& cell) {
    return cell[0] << 40U | cell[1] << 20U | cell[2];
  }

  Vec3 low_;
  double tolerance_;
  std::vector<Vec3>& vertices_;
  std::unordered_multimap<std::uint64_t, int> cells_;
};

/// By facet: whether an earlier one has the same corners, in the same order unless `either_way`.
std::vector<bool> find_repeats(const std::vector<std::array<int, 3>>& facets, bool either_way) {
  std::vector<std::pair<std::array<int, 3>, std::size_t>> sorted;
  for (std::array<int, 3> corners : facets) {
    std::rotate(corners.begin(), std::min_element(corners.begin(), corners.end()), corners.end());
    if (either_way) std::sort(corners.begin(), corners.end());
    sorted.emplace_back(corners, sorted.size());
  }
  std::sort(sorted.begin(), sorted.end());
  std::vector<bool> is_repeat(facets.size());
  for (std::size_t k = 1; k < sorted.size(); ++k)
    is_repeat[sorted[k].second] = sorted[k].first == sorted[k - 1].first;
  return is_repeat;
}

// Facets back to back are the faces of two bodies that touch, unless nearly all of them are so.
void drop_repeats(std::vector<std::array<int, 3>>& facets) {
  std::vector<bool> is_repeat = find_repeats(facets, true);
  const auto repeats = static_cast<double>(std::count(is_repeat.begin(), is_repeat.end(), true));
  if (repeats == 0) return;
  if (repeats < 0.45 * static_cast<double>(facets.size())) is_repeat = find_repeats(facets, false);
  std::size_t kept = 0;
  for (std::size_t k = 0; k < facets.size(); ++k) {
    if (!is_repeat[k]) facets[kept++] = facets[k];
  }
  facets.resize(kept);
}

}  // namespace

Mesh::Mesh(const std::vector<Triangle>& triangles) {
  weld(triangles);
  if (corners_.empty()) throw std::invalid_argument("none of its facets has any area");
  pair_edges();
  close_cracks();
  find_shells();
  measure_shells();
  find_holes();
}

void Mesh::weld(const std::vector<Triangle>& triangles) {
  for (const Triangle& triangle : triangles) {
    for (const Vec3& corner : triangle) bounds_.include(corner);
  }
  if (!(bounds_.longest_side() > 0)) return;
  Range::from(1e-30).up_to(1e30).check("its size", bounds_.longest_side());
  Welder welder(bounds_, vertices_);
  for (const Triangle& given : triangles) {
    corners_.push_back(
        {welder.number_of(given[0]), welder.number_of(given[1]), welder.number_of(given[2])});
    const Triangle welded = triangle(facets() - 1);
    const double hair = kSameVertex * bounds_.longest_side();
    if (!(2 * norm(area_vector(welded)) > hair * norm(longest_edge(welded)))) corners_.pop_back();
  }
  drop_repeats(corners_);
}

// Where bodies touch, their facets pair up in the order of the file. Where an odd number meet, each
// leads on to the next.
void Mesh::pair_edges() {
  std::vector<std::tuple<int, int, int>> edges;
  edges.reserve(3 * corners_.size());
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    edges.emplace_back(std::min(start_of(edge), end_of(edge)),
                       std::max(start_of(edge), end_of(edge)), edge);
  }
  std::sort(edges.begin(), edges.end());
  across_.assign(edges.size(), kNone);
  is_crowded_.assign(edges.size(), false);
  const auto ends = [&](std::size_t k) {
    return std::pair(std::get<0>(edges[k]), std::get<1>(edges[k]));
  };
  for (std::size_t begin = 0, end = 0; begin < edges.size(); begin = end) {
    while (end < edges.size() && ends(end) == ends(begin)) ++end;
    for (std::size_t k = begin; k < end && end - begin > 1; ++k) {
      const bool is_crowded = (end - begin) % 2 == 1;
      const std::size_t next = k + 1 < end ? k + 1 : begin;
      across_[std::get<2>(edges[k])] =
          std::get<2>(edges[is_crowded ? next : begin + ((k - begin) ^ 1U)]);
      is_crowded_[std::get<2>(edges[k])] = is_crowded;
    }
  }
}

// Faces that were cut into facets one by one meet along edges that share no corners.
void Mesh::close_cracks() {
  constexpr double kLeastCosine = 0.95;
  std::vector<int> rim;
  std::vector<int> numbers;
  std::vector<Triangle> triangles;
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    if (across_[edge] != kNone) continue;
    rim.push_back(edge);
    if (!numbers.empty() && numbers.back() == edge / 3) continue;
    numbers.push_back(edge / 3);
    triangles.push_back(triangle(edge / 3));
  }
  const FacetTree tree(triangles, numbers);
  const std::vector<int> paired = across_;
  std::vector<Foot> feet;
  for (const int edge : rim) {
    const Vec3 middle = vertices_[start_of(edge)] + 0.5 * along(edge);
    double gap = std::min(kWidestCrack * bounds_.longest_side(), norm(along(edge)) / 4);
    feet.clear();
    tree.find_all(middle, gap, feet);
    for (const Foot& foot : feet) {
      for (int other = 3 * foot.facet; other < 3 * foot.facet + 3; ++other) {
        const Vec3 direction = (1 / norm(along(other))) * along(other);
        const double own_gap = std::max(
            foot.distance(), norm(tangential(middle - vertices_[start_of(other)], direction)));
        if (other / 3 == edge / 3 || paired[other] != kNone || own_gap > gap ||
            std::abs(dot(direction, along(edge))) < kLeastCosine * norm(along(edge)))
          continue;
        across_[edge] = other;
        gap = own_gap;
      }
    }
  }
}

// Two facets agree if they run along their edge in opposite directions.
void Mesh::find_shells() {
  std::vector<std::vector<int>> one_way(facets());  // seams that lead to a facet, but not back
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    if (is_seam(edge) && across_[across_[edge]] != edge) one_way[across_[edge] / 3].push_back(edge);
  }
  shell_of_.assign(facets(), kNone);
  std::vector<double> signs(facets(), 1);
  std::vector<int> pending;
  const auto cross_seam = [&](int from, int to) {
    if (shell_of_[to / 3] != kNone) return;
    shell_of_[to / 3] = shell_of_[from / 3];
    signs[to / 3] = dot(along(from), along(to)) < 0 ? signs[from / 3] : -signs[from / 3];
    pending.push_back(to / 3);
  };
  for (int first = 0; first < facets(); ++first) {
    if (shell_of_[first] != kNone) continue;
    shell_of_[first] = static_cast<int>(shells_.size());
    shells_.emplace_back();
    for (pending = {first}; !pending.empty();) {
      const int facet = pending.back();
      pending.pop_back();
      for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
        if (is_seam(edge)) cross_seam(edge, across_[edge]);
      }
      for (const int edge : one_way[facet]) cross_seam(across_[edge], edge);
    }
  }
  for (int facet = 0; facet < facets(); ++facet) {
    const Vec3 area = area_vector(triangle(facet));
    normals_.push_back((signs[facet] / norm(area)) * area);
  }
}

void Mesh::measure_shells() {
  std::vector<Vec3> moments(shells_.size());
  for (int facet = 0; facet < facets(); ++facet) {
    Shell& shell = shells_[shell_of_[facet]];
    const Triangle own = triangle(facet);
    const double area = norm(area_vector(own));
    for (const Vec3& corner : own) shell.bounds.include(corner);
    shell.area += area;
    shell.area_vector += area * normals_[facet];
    shell.volume += area * dot(centroid(own), normals_[facet]) / 3;
    moments[shell_of_[facet]] += area * centroid(own);
  }
  for (std::size_t s = 0; s < shells_.size(); ++s)
    shells_[s].volume -= dot(moments[s], shells_[s].area_vector) / (3 * shells_[s].area);
}

bool Mesh::is_closed() const {
  return std::all_of(shells_.begin(), shells_.end(),
                     [](const Shell& shell) { return shell.is_closed; });
}

void Mesh::turn_over(const std::vector<bool>& is_marked) {
  for (int facet = 0; facet < facets(); ++facet) {
    if (is_marked[shell_of_[facet]]) normals_[facet] = -normals_[facet];
  }
  for (std::size_t s = 0; s < shells_.size(); ++s) {
    if (!is_marked[s]) continue;
    shells_[s].area_vector = -shells_[s].area_vector;
    shells_[s].volume = -shells_[s].volume;
  }
}

}  // namespace powderpress
