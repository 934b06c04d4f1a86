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

/// Where a facet crosses a height, with its front on the left.
Section::Segment cut_through(const Mesh& mesh, int facet, double z) {
  std::array<Vec3, 2> ends;
  int found = 0;
  for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
    if (!crosses(mesh, edge, z)) continue;
    const Vec3& start = mesh.vertex(mesh.start_of(edge));
    ends[found++] = start + ((z - start.z) / mesh.along(edge).z) * mesh.along(edge);
  }
  const bool is_left = cross(ends[1] - ends[0], mesh.normal(facet)).z > 0;
  return {ends[is_left ? 0 : 1], ends[is_left ? 1 : 0]};
}

/// The curves at a height that close on themselves.
std::vector<Section> loops_at(const Mesh& mesh, double z) {
  std::vector<int> facets;
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    if (crosses(mesh, 3 * facet, z) || crosses(mesh, 3 * facet + 1, z)) facets.push_back(facet);
  }
  const auto loose_end = static_cast<int>(facets.size());
  DisjointSets curves(facets.size() + 1);
  for (int k = 0; k < loose_end; ++k) {
    for (int edge = 3 * facets[k]; edge < 3 * facets[k] + 3; ++edge) {
      if (!crosses(mesh, edge, z)) continue;
      if (mesh.across(edge) == Mesh::kNone) curves.join(k, loose_end);
      const auto next = std::lower_bound(facets.begin(), facets.end(), mesh.across(edge) / 3);
      if (mesh.across(edge) != Mesh::kNone && next != facets.end() &&
          *next == mesh.across(edge) / 3)
        curves.join(k, static_cast<int>(next - facets.begin()));
    }
  }
  std::map<int, std::vector<Section::Segment>> outlines;
  for (int k = 0; k < loose_end; ++k) {
    if (curves.find(k) != curves.find(loose_end))
      outlines[curves.find(k)].push_back(cut_through(mesh, facets[k], z));
  }
  std::vector<Section> loops;
  loops.reserve(outlines.size());
  for (auto& [curve, outline] : outlines) loops.emplace_back(std::move(outline));
  return loops;
}

/// A loop with the powder outside it is a core rod if it is within a bore, and else the die's own
/// outside.
Section bore_at(const Mesh& mesh, double z) {
  const std::vector<Section> loops = loops_at(mesh, z);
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

// Where a hole opens the wall, the bore goes straight on from below the hole to above it.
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
