#include "walls/mesh/mesh.h"

#include <algorithm>
#include <cstdint>
#include <queue>
#include <stdexcept>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "support/range.h"
#include "walls/mesh/facet_tree.h"
#include "walls/shape.h"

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

}  // namespace

Mesh::Mesh(const std::vector<Triangle>& triangles, std::vector<bool> is_trusted)
    : is_trusted_(std::move(is_trusted)) {
  weld(triangles);
  if (corners_.empty()) throw std::invalid_argument("none of its facets has any area");
  drop_repeats();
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
  crack_ = kWidestCrack * bounds_.longest_side();
  Welder welder(bounds_, vertices_);
  for (int k = 0; k < static_cast<int>(triangles.size()); ++k) {
    const auto& [a, b, c] = triangles[k];
    corners_.push_back({welder.number_of(a), welder.number_of(b), welder.number_of(c)});
    const Triangle welded = triangle(facets() - 1);
    const double hair = kSameVertex * bounds_.longest_side();
    if (2 * norm(area_vector(welded)) > hair * norm(longest_edge(welded))) {
      given_as_.push_back(k);
    } else {
      corners_.pop_back();
    }
  }
}

void Mesh::drop_repeats() {
  std::vector<std::pair<std::array<int, 3>, int>> sorted;
  for (std::array<int, 3> corners : corners_) {
    std::sort(corners.begin(), corners.end());
    sorted.emplace_back(corners, sorted.size());
  }
  std::sort(sorted.begin(), sorted.end());
  std::vector<bool> is_repeat(facets());
  for (int k = 1; k < facets(); ++k)
    is_repeat[sorted[k].second] = sorted[k].first == sorted[k - 1].first;
  int kept = 0;
  for (int facet = 0; facet < facets(); ++facet) {
    if (is_repeat[facet]) continue;
    corners_[kept] = corners_[facet];
    given_as_[kept++] = given_as_[facet];
  }
  corners_.resize(kept);
  given_as_.resize(kept);
}

Vec3 Mesh::inward(int edge) const {
  const Vec3 direction = cross(area_vector(triangle(edge / 3)), along(edge));
  return (1 / norm(direction)) * direction;
}

bool Mesh::is_welded(int edge) const {
  return is_seam(edge) && std::minmax({start_of(edge), end_of(edge)}) ==
                              std::minmax({start_of(across_[edge]), end_of(across_[edge])});
}

double Mesh::breadth_of_seam(int edge) const {
  return std::min(least_height(triangle(edge / 3)), least_height(triangle(across_[edge] / 3)));
}

bool Mesh::disagree(int edge, int other) const {
  return is_trusted(edge / 3) && is_trusted(other / 3) && dot(along(edge), along(other)) > 0;
}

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
    if (end - begin == 2 && disagree(std::get<2>(edges[begin]), std::get<2>(edges[begin + 1])))
      continue;
    for (std::size_t k = begin; k < end && end - begin > 1; ++k) {
      across_[std::get<2>(edges[k])] = std::get<2>(edges[k + 1 < end ? k + 1 : begin]);
      is_crowded_[std::get<2>(edges[k])] = end - begin > 2;
    }
  }
}

/// How far the middle of an edge is from another edge, or infinity if they are not parallel.
double Mesh::gap_to(int edge, int other) const {
  constexpr double kLeastCosine = 0.95;
  if (other / 3 == edge / 3 || std::abs(dot(along(other), along(edge))) <
                                   kLeastCosine * norm(along(other)) * norm(along(edge)))
    return HUGE_VAL;
  return distance_to_segment(middle_of(edge), vertices_[start_of(other)], vertices_[end_of(other)]);
}

/// The edges along one, of the facets in a tree, with their gaps.
std::vector<std::pair<double, int>> Mesh::edges_along(int edge, const FacetTree& tree) const {
  const double widest = std::min(crack_, norm(along(edge)) / 4);
  std::vector<Foot> feet;
  tree.find_all(middle_of(edge), widest, feet);
  std::vector<std::pair<double, int>> edges;
  for (const Foot& foot : feet) {
    for (int other = 3 * foot.facet; other < 3 * foot.facet + 3; ++other) {
      if (const double gap = gap_to(edge, other); gap <= widest) edges.emplace_back(gap, other);
    }
  }
  std::sort(edges.begin(), edges.end());
  return edges;
}

// Faces that were cut into facets one by one meet along edges that share no corners. So may bodies
// that touch along an edge, where a trusted facet then finds another that runs the same way.
void Mesh::close_cracks() {
  std::vector<int> loose;
  std::vector<int> numbers;
  std::vector<Triangle> triangles;
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    const bool is_loose =
        across_[edge] == kNone ||
        (is_trusted(edge / 3) && dot(inward(edge), inward(across_[edge])) > -kParallelCosine);
    if (!is_loose) continue;
    loose.push_back(edge);
    if (!numbers.empty() && numbers.back() == edge / 3) continue;
    numbers.push_back(edge / 3);
    triangles.push_back(triangle(edge / 3));
  }
  const FacetTree tree(triangles, numbers);
  const std::vector<int> paired = across_;
  for (const int edge : loose) {
    for (const auto& [gap, other] : edges_along(edge, tree)) {
      if (folds(edge, other) || is_crowded_[edge]) continue;
      if (disagree(edge, other)) {
        is_crowded_[edge] = true;
        across_[edge] = edge;
      } else if (across_[edge] == kNone && paired[other] == kNone) {
        across_[edge] = other;
      }
    }
  }
}

// Two facets agree if they run along their edge in opposite directions. The broadest seams are the
// surest, and are crossed first. Trusted facets all agree, whatever lies between them.
void Mesh::grow_shell(int first, const std::vector<std::vector<int>>& one_way,
                      std::vector<double>& signs) {
  std::priority_queue<std::tuple<double, int, int>> pending;  // a breadth, from an edge, to another
  std::vector<int> members;
  double trusted_sign = 0;
  const auto enter = [&](int facet, double sign) {
    if (is_trusted(facet) && trusted_sign == 0) trusted_sign = sign;
    signs[facet] = is_trusted(facet) ? trusted_sign : sign;
    shell_of_[facet] = static_cast<int>(shells_.size());
    members.push_back(facet);
    for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
      if (is_seam(edge) && shell_of_[across_[edge] / 3] == kNone)
        pending.emplace(breadth_of_seam(edge), edge, across_[edge]);
    }
    for (const int edge : one_way[facet])
      pending.emplace(breadth_of_seam(edge), across_[edge], edge);
  };
  for (enter(first, 1); !pending.empty();) {
    const auto [breadth, from, to] = pending.top();
    pending.pop();
    if (shell_of_[to / 3] == kNone)
      enter(to / 3, -std::copysign(1.0, dot(along(from), along(to))) * signs[from / 3]);
  }
  shells_.emplace_back().is_trusted = trusted_sign != 0;
  for (const int facet : members) signs[facet] *= std::copysign(1.0, trusted_sign);
}

void Mesh::find_shells() {
  std::vector<std::vector<int>> one_way(facets());  // seams that lead to a facet, but not back
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    if (is_seam(edge) && across_[across_[edge]] != edge) one_way[across_[edge] / 3].push_back(edge);
  }
  shell_of_.assign(facets(), kNone);
  std::vector<double> signs(facets());
  for (int facet = 0; facet < facets(); ++facet) {
    if (shell_of_[facet] == kNone) grow_shell(facet, one_way, signs);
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

bool Mesh::is_mended() const {
  return std::any_of(shells_.begin(), shells_.end(),
                     [](const Shell& shell) { return shell.is_trusted; });
}

void Mesh::stand_on(int axis) {
  const auto turn = [axis](auto&... vectors) { ((vectors = ending_with(axis, vectors)), ...); };
  turn(bounds_.low, bounds_.high);
  for (Vec3& vertex : vertices_) turn(vertex);
  for (Vec3& normal : normals_) turn(normal);
  for (Shell& shell : shells_) turn(shell.bounds.low, shell.bounds.high, shell.area_vector);
  for (Hole& hole : holes_) turn(hole.centre);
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
