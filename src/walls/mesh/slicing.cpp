#include "walls/mesh/slicing.h"

#include <algorithm>
#include <map>
#include <utility>

#include "support/disjoint_sets.h"

namespace powderpress {
namespace {

bool crosses(const Mesh& mesh, int edge, double z) {
  return (mesh.vertex(mesh.start_of(edge)).z < z) != (mesh.vertex(mesh.end_of(edge)).z < z);
}

Vec3 crossing_of(const Mesh& mesh, int edge, double z) {
  const Vec3& start = mesh.vertex(mesh.start_of(edge));
  return start + ((z - start.z) / mesh.along(edge).z) * mesh.along(edge);
}

/// The curves in which a mesh crosses a height. They go straight on over its holes.
class Level {
 public:
  Level(const Mesh& mesh, double z)
      : mesh_(mesh), z_(z), facets_(facets_across(mesh, z)), curves_(facets_.size()) {
    for (int k = 0; k < static_cast<int>(facets_.size()); ++k) cut_through(k);
    for (const Mesh::Hole& hole : mesh.holes()) bridge(hole);
  }

  /// Those that close on themselves.
  std::vector<Section> loops() {
    std::map<int, std::vector<Section::Segment>> outlines;
    for (const auto& [k, segment] : segments_) outlines[curves_.find(k)].push_back(segment);
    for (const auto& [edge, end] : loose_ends_) outlines.erase(curves_.find(end.facet));
    std::vector<Section> loops;
    loops.reserve(outlines.size());
    for (auto& [curve, outline] : outlines) loops.emplace_back(std::move(outline));
    return loops;
  }

 private:
  struct LooseEnd {
    int facet;  ///< in facets_
    bool is_start;
  };

  static std::vector<int> facets_across(const Mesh& mesh, double z) {
    std::vector<int> facets;
    for (int facet = 0; facet < mesh.facets(); ++facet) {
      if (crosses(mesh, 3 * facet, z) || crosses(mesh, 3 * facet + 1, z)) facets.push_back(facet);
    }
    return facets;
  }

  // The facet's front is on the left of its segment.
  void cut_through(int k) {
    std::array<int, 2> edges{};
    int found = 0;
    for (int edge = 3 * facets_[k]; edge < 3 * facets_[k] + 3; ++edge) {
      if (crosses(mesh_, edge, z_)) edges[found++] = edge;
    }
    const auto at = [&](int end) { return crossing_of(mesh_, edges[end], z_); };
    if (cross(at(1) - at(0), mesh_.normal(facets_[k])).z < 0) std::swap(edges[0], edges[1]);
    segments_.push_back({k, {at(0), at(1)}});
    for (const int edge : edges) {
      if (mesh_.across(edge) == Mesh::kNone) {
        loose_ends_[edge] = {k, edge == edges[0]};
        continue;
      }
      const auto next = std::lower_bound(facets_.begin(), facets_.end(), mesh_.across(edge) / 3);
      if (next != facets_.end() && *next == mesh_.across(edge) / 3)
        curves_.join(k, static_cast<int>(next - facets_.begin()));
    }
  }

  void bridge(const Mesh::Hole& hole) {
    std::optional<std::pair<int, Vec3>> first;
    for (const int edge : hole.edges) {
      const auto end = loose_ends_.extract(edge);
      if (end.empty()) continue;
      const auto [k, is_start] = end.mapped();
      const Vec3 place = crossing_of(mesh_, edge, z_);
      if (!first) first = {k, place};
      curves_.join(k, first->first);
      segments_.push_back(
          {k, {is_start ? first->second : place, is_start ? place : first->second}});
    }
  }

  const Mesh& mesh_;
  double z_;
  std::vector<int> facets_;
  DisjointSets curves_;
  std::vector<std::pair<int, Section::Segment>> segments_;
  std::map<int, LooseEnd> loose_ends_;  ///< by edge
};

/// A loop with the powder outside it is a core rod if it is within a bore, and else the die's own
/// outside.
Section bore_at(const Mesh& mesh, double z) {
  const std::vector<Section> loops = Level(mesh, z).loops();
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
