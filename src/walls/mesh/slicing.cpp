#include "walls/mesh/slicing.h"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

namespace powderpress {
namespace {

bool crosses(const Mesh& mesh, int edge, double z) {
  return (mesh.vertex(mesh.start_of(edge)).z < z) != (mesh.vertex(mesh.end_of(edge)).z < z);
}

// In one order, so that all facets at the edge find the very same point.
Vec3 crossing_of(const Mesh& mesh, int edge, double z) {
  const auto [first, last] = std::minmax({mesh.start_of(edge), mesh.end_of(edge)});
  const Vec3& start = mesh.vertex(first);
  const Vec3 along = mesh.vertex(last) - start;
  return start + ((z - start.z) / along.z) * along;
}

/// The curves in which a mesh crosses a height. They go straight on over its cracks and holes.
class Level {
 public:
  Level(const Mesh& mesh, double z) : mesh_(mesh), z_(z) {
    for (int facet = 0; facet < mesh.facets(); ++facet) {
      if (crosses(mesh, 3 * facet, z) || crosses(mesh, 3 * facet + 1, z)) cut_through(facet);
    }
  }

  /// Those that close on themselves. Several curves may run into one loop.
  std::vector<Section> loops() const {
    std::vector<Section> loops;
    std::vector<int> walk_of(cuts_.size(), Mesh::kNone);
    std::vector<int> next(cuts_.size());
    for (int first = 0; first < static_cast<int>(cuts_.size()); ++first) {
      int k = first;
      for (; k != Mesh::kNone && walk_of[k] == Mesh::kNone; k = next[k]) {
        walk_of[k] = first;
        next[k] = after(k);
      }
      if (k != Mesh::kNone && walk_of[k] == first) loops.push_back(loop_from(k, next));
    }
    return loops;
  }

 private:
  /// Through one facet, whose front is on its left.
  struct Cut {
    Vec3 from;
    Vec3 to;
    int last_edge;

    /// How far along it a point is, from 0 to 1.
    double share_at(const Vec3& point) const {
      return std::clamp(dot(point - from, to - from) / (squared_norm(to - from) + 1e-300), 0.0,
                        1.0);
    }

    Vec3 nearest_to(const Vec3& point) const { return from + share_at(point) * (to - from); }
  };

  Section loop_from(int first, const std::vector<int>& next) const {
    std::vector<Section::Segment> outline;
    for (int k = first; outline.empty() || k != first; k = next[k]) {
      const Cut& cut = cuts_[next[k]];
      const Vec3 entry = cut.nearest_to(cuts_[k].to);
      if (squared_norm(entry - cuts_[k].to) > 0) outline.push_back({cuts_[k].to, entry});
      outline.push_back({entry, cut.to});
    }
    return Section(std::move(outline));
  }

  void cut_through(int facet) {
    std::array<int, 2> edges{};
    int found = 0;
    for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
      if (crosses(mesh_, edge, z_)) edges[found++] = edge;
    }
    const bool is_anticlockwise = dot(area_vector(mesh_.triangle(facet)), mesh_.normal(facet)) > 0;
    if ((mesh_.along(edges[0]).z > 0) != is_anticlockwise) std::swap(edges[0], edges[1]);
    cut_from_[edges[0]] = static_cast<int>(cuts_.size());
    cuts_.push_back({crossing_of(mesh_, edges[0], z_), crossing_of(mesh_, edges[1], z_), edges[1]});
  }

  /// From -pi to pi, and positive to the left.
  double turn(int from, int to) const {
    const Vec3 before = mesh_.normal(cuts_[from].last_edge / 3);
    const Vec3 after = mesh_.normal(cuts_[to].last_edge / 3);
    return std::atan2(cross(before, after).z, before.x * after.x + before.y * after.y);
  }

  int cut_from(int edge) const {
    const auto found = cut_from_.find(edge);
    return found == cut_from_.end() ? Mesh::kNone : found->second;
  }

  // At a sharp edge, another body may touch.
  int after(int k) const {
    constexpr double kSlightTurn = 1;
    const int edge = cuts_[k].last_edge;
    const int neighbour = mesh_.is_seam(edge) ? cut_from(mesh_.across(edge)) : Mesh::kNone;
    const bool is_mended = mesh_.shells()[mesh_.shell_of(edge / 3)].is_trusted;
    if (neighbour != Mesh::kNone && mesh_.is_welded(edge) &&
        (!is_mended || std::abs(turn(k, neighbour)) < kSlightTurn))
      return neighbour;
    const int near = nearest_ahead(k, is_mended ? mesh_.faceting_error() : 4 * mesh_.crack());
    if (near != Mesh::kNone) return near;
    return neighbour != Mesh::kNone ? neighbour : beyond_hole(k);
  }

  // Where several are as near, the sharpest turn to the left stays in the same space.
  int nearest_ahead(int k, double range) const {
    constexpr double kTurnsBack = 2.8;
    const Vec3& end = cuts_[k].to;
    int nearest = Mesh::kNone;
    double least = HUGE_VAL;
    for (int other = 0; other < static_cast<int>(cuts_.size()); ++other) {
      const Cut& cut = cuts_[other];
      if (squared_norm(cut.nearest_to(end) - end) > range * range ||
          dot(cut.to - end, cut.to - cut.from) <= 0)
        continue;
      const double angle = turn(k, other);
      const bool goes_on = std::abs(angle) > 0.5 || dot(cut.to - end, end - cuts_[k].from) > 0;
      const double cost = norm(cut.nearest_to(end) - end) - mesh_.crack() * angle / 2;
      if (!goes_on || std::abs(angle) > kTurnsBack || cost >= least) continue;
      nearest = other;
      least = cost;
    }
    return nearest;
  }

  int beyond_hole(int k) const {
    int nearest = Mesh::kNone;
    const auto gap_to = [&](int other) { return norm(cuts_[other].from - cuts_[k].to); };
    for (const Mesh::Hole& hole : mesh_.holes()) {
      if (std::count(hole.edges.begin(), hole.edges.end(), cuts_[k].last_edge) == 0) continue;
      for (const int edge : hole.edges) {
        const int other = cut_from(edge);
        if (other != Mesh::kNone && (nearest == Mesh::kNone || gap_to(other) < gap_to(nearest)))
          nearest = other;
      }
    }
    return nearest;
  }

  const Mesh& mesh_;
  double z_;
  std::vector<Cut> cuts_;
  std::unordered_map<int, int> cut_from_;  ///< by its first edge
};

/// Of two loops that are covers of one surface, keeps the one that leaves the powder less room.
std::vector<Section> without_covers(std::vector<Section> loops) {
  constexpr double kAlike = 0.08;  // of their size, at both corners of their bounds together
  std::stable_sort(loops.begin(), loops.end(),
                   [](const Section& a, const Section& b) { return a.area() < b.area(); });
  std::vector<Section> single;
  for (Section& loop : loops) {
    const auto is_cover = [&](const Section& other) {
      return other.area() * loop.area() > 0 &&
             norm(other.bounds().low - loop.bounds().low) +
                     norm(other.bounds().high - loop.bounds().high) <
                 kAlike * loop.bounds().longest_side();
    };
    if (std::none_of(single.begin(), single.end(), is_cover)) single.push_back(std::move(loop));
  }
  return single;
}

/// A loop with the powder outside it is a core rod if it is within a bore, and else the die's own
/// outside.
Section bore_at(const Mesh& mesh, double z) {
  const std::vector<Section> loops = without_covers(Level(mesh, z).loops());
  std::vector<Section::Segment> outline;
  const auto add = [&](const Section& loop) {
    outline.insert(outline.end(), loop.outline().begin(), loop.outline().end());
  };
  for (const Section& loop : loops) {
    if (loop.area() > 0) add(loop);
  }
  const Section bores(outline);
  for (const Section& loop : loops) {
    const Vec3& point = loop.outline()[0].from;
    if (loop.area() < 0 && bores.encloses(point.x, point.y)) add(loop);
  }
  return Section(std::move(outline));
}

/// Those of the largest steps, and enough between them to follow a taper.
std::vector<double> heights_to_part_at(const Mesh& mesh) {
  constexpr int kEvenSlabs = 32;
  constexpr std::size_t kMostSteps = 32;
  const double bottom = mesh.bounds().low.z;
  const double height = mesh.bounds().sides().z;
  const double thinnest = 1e-4 * height;
  std::map<double, double> level_area;
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    const Triangle triangle = mesh.triangle(facet);
    if (std::abs(mesh.normal(facet).z) > 1 - 1e-8)
      level_area[triangle[0].z] += norm(area_vector(triangle));
  }
  std::vector<std::pair<double, double>> steps(level_area.begin(), level_area.end());
  std::stable_sort(steps.begin(), steps.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  steps.resize(std::min(steps.size(), kMostSteps));

  std::vector<double> heights{bottom, bottom + height};
  const auto add = [&](double z) {
    const auto is_near = [&](double other) { return std::abs(other - z) < thinnest; };
    if (std::none_of(heights.begin(), heights.end(), is_near)) heights.push_back(z);
  };
  for (const auto& [z, area] : steps) add(z);
  for (int k = 1; k < kEvenSlabs; ++k) add(bottom + height * k / kEvenSlabs);
  std::sort(heights.begin(), heights.end());
  return heights;
}

}  // namespace

// Where the wall is open, the bore goes straight on from below that to above it.
std::optional<Bore> find_bore(const Mesh& mesh) {
  if (!(mesh.bounds().sides().z > 0)) return std::nullopt;
  const std::vector<double> heights = heights_to_part_at(mesh);
  std::vector<Bore::Slab> slabs;
  for (std::size_t k = 1; k < heights.size(); ++k) {
    const double middle = (heights[k - 1] + heights[k]) / 2;
    const double offset = Bore::Slab::kGaussPoint * (heights[k] - heights[k - 1]);
    Bore::Slab slab{heights[k - 1], heights[k], bore_at(mesh, middle - offset),
                    bore_at(mesh, middle + offset)};
    if (!(slab.lower.area() > 0 && slab.upper.area() > 0)) continue;
    if (!slabs.empty() && slabs.back().top < slab.bottom)
      slabs.push_back({slabs.back().top, slab.bottom, slabs.back().upper, slab.lower});
    slabs.push_back(std::move(slab));
  }
  return slabs.empty() ? std::nullopt : std::optional(Bore(std::move(slabs)));
}

}  // namespace powderpress
