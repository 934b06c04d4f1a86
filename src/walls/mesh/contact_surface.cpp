#include "walls/mesh/contact_surface.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "walls/mesh/creases.h"
#include "walls/mesh/depenetration.h"

namespace powderpress {
namespace {

/// A little wider than the reach, so that the wall's force is zero wherever its direction jumps.
double ball_for(const Probe& probe) { return 1.001 * probe.reach; }

double angle_between(const Vec3& a, const Vec3& b) {
  return std::atan2(norm(cross(a, b)), dot(a, b));
}

}  // namespace

ContactSurface::ContactSurface(Mesh mesh, bool has_back)
    : mesh_(std::move(mesh)), has_back_(has_back), surface_of_(part_at_creases(mesh_)) {
  const int surfaces = *std::max_element(surface_of_.begin(), surface_of_.end()) + 1;
  for (int surface = 0; surface < surfaces; ++surface) {
    std::vector<Triangle> triangles;
    std::vector<int> numbers;
    for (int facet = 0; facet < mesh_.facets(); ++facet) {
      if (surface_of_[facet] != surface) continue;
      triangles.push_back(mesh_.triangle(facet));
      numbers.push_back(facet);
    }
    trees_.emplace_back(triangles, numbers);
  }
  describe_vertices();
}

ContactSurface::Junction ContactSurface::junction_at(int edge) const {
  if (!mesh_.is_seam(edge)) return Junction::kRim;
  const bool is_within = surface_of_[edge / 3] == surface_of_[mesh_.across(edge) / 3];
  return is_within ? Junction::kWithinSurface : Junction::kCrease;
}

// Normals that are weighed by their facets' angles tell front from back. At a crack a vertex lacks
// some of its facets, and so cannot tell.
void ContactSurface::describe_vertices() {
  vertex_normals_.resize(mesh_.vertices());
  is_at_crack_.resize(mesh_.vertices());
  vertex_junctions_.assign(mesh_.vertices(), Junction::kWithinSurface);
  for (int edge = 0; edge < 3 * mesh_.facets(); ++edge) {
    const int before = edge - edge % 3 + (edge + 2) % 3;
    vertex_normals_[mesh_.start_of(edge)] +=
        angle_between(mesh_.along(edge), -mesh_.along(before)) * mesh_.normal(edge / 3);
    for (const int vertex : {mesh_.start_of(edge), mesh_.end_of(edge)}) {
      Junction junction = junction_at(edge);
      const int other = mesh_.across(edge);
      if (other != Mesh::kNone && vertex != mesh_.start_of(other) &&
          vertex != mesh_.end_of(other)) {
        junction = std::max(junction, Junction::kCrease);
        is_at_crack_[vertex] = true;
      }
      vertex_junctions_[vertex] = std::max(vertex_junctions_[vertex], junction);
    }
  }
}

// The end of a surface is seen from all sides, so only a point squarely behind it counts as such.
int ContactSurface::side_of(const Vec3& point, const Foot& foot) const {
  constexpr double kSquarely = -0.7;
  const int edge = 3 * foot.facet + foot.which;
  Vec3 normal = mesh_.normal(foot.facet);
  Junction junction = Junction::kWithinSurface;
  if (foot.kind == Foot::kEdge) {
    junction = junction_at(edge);
    if (junction != Junction::kRim) normal += mesh_.normal(mesh_.across(edge) / 3);
  } else if (foot.kind == Foot::kCorner) {
    junction = vertex_junctions_[mesh_.start_of(edge)];
    normal = vertex_normals_[mesh_.start_of(edge)];
  }
  if (junction == Junction::kRim) return 0;
  const double least =
      junction == Junction::kCrease ? kSquarely * norm(normal) * foot.distance() : 0;
  if (dot(foot.offset, normal) >= least) return 1;
  return may_mislead(foot.facet) ? side_by_squarest(point, foot.distance()) : -1;
}

bool ContactSurface::may_mislead(int facet) const {
  if (mesh_.shells()[mesh_.shell_of(facet)].is_trusted) return true;
  for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
    if (is_at_crack_[mesh_.start_of(edge)]) return true;
  }
  return false;
}

// Among cracks, a sliver may face the wrong way, and so may a scrap of a second cover. A broad
// facet that squarely faces the point outweighs them; failing that, the one that is seen most
// squarely.
int ContactSurface::side_by_squarest(const Vec3& point, double distance) const {
  std::vector<Foot> feet;
  for (const FacetTree& tree : trees_) tree.find_all(point, distance + 2 * mesh_.crack(), feet);
  double squarest = 0;
  for (const Foot& foot : feet) {
    const double width = least_height(mesh_.triangle(foot.facet)) / 2;
    const double height = dot(foot.offset, mesh_.normal(foot.facet)) / foot.distance2;
    if (width > mesh_.crack() && height * foot.distance() > 0.99) return 1;
    const double weighed = std::min(width / mesh_.crack(), 1.0) * height;
    if (std::abs(weighed) > std::abs(squarest)) squarest = weighed;
  }
  return squarest < 0 ? -1 : 1;
}

Touch ContactSurface::plain_touch(const Foot& foot, int side) const {
  if (foot.distance() < 1e-12 * mesh_.bounds().longest_side()) return {0, mesh_.normal(foot.facet)};
  const double sign = side < 0 ? -1 : 1;
  return {sign * foot.distance(), sign * foot.direction()};
}

ContactSurface::Hint& ContactSurface::hint_for(int face, const Vec3& centre, double radius) const {
  constexpr unsigned kBits = 14;
  hints_.resize(1U << kBits);
  std::uint64_t hash = face;
  for (int axis = 0; axis < 3; ++axis)
    hash = (hash + std::lrint(centre[axis] / radius)) * 0x9e3779b97f4a7c15U;
  return hints_[hash >> (64 - kBits)];
}

// If the ball that rests on the same facet as before is clear, no other facet has any say.
std::optional<Touch> ContactSurface::touch_as_before(int face, const Vec3& centre,
                                                     const Probe& probe) const {
  const Hint& hint = hint_for(face, centre, probe.radius);
  if (hint.face != face) return std::nullopt;
  const Foot foot = foot_on(hint.triangle, hint.normal, centre);
  const double distance = dot(foot.offset, hint.normal);
  if (foot.kind != Foot::kInside || !(distance > 0)) return std::nullopt;
  const Touch plane{distance, hint.normal};
  return depenetrates_straight(trees_[face], centre, ball_for(probe), plane) ? std::optional(plane)
                                                                             : std::nullopt;
}

Touch ContactSurface::touch(int face, const Vec3& centre, const Probe& probe) const {
  const bool is_sphere = probe.radius > 0;
  if (const auto as_before = is_sphere ? touch_as_before(face, centre, probe) : std::nullopt)
    return *as_before;
  const Foot foot = trees_[face].nearest(centre);
  if (!foot) return {HUGE_VAL, Vec3::unit(2)};
  const int side = has_back_ && foot.distance() > probe.radius / 2 ? 0 : side_of(centre, foot);
  if (!is_sphere || side < 0 || foot.distance() < 1e-6 * probe.radius)
    return plain_touch(foot, side);
  hint_for(face, centre, probe.radius) = {face, mesh_.triangle(foot.facet),
                                          mesh_.normal(foot.facet)};
  if (foot.distance() >= ball_for(probe)) return plain_touch(foot, side);
  return depenetrate(mesh_, trees_[face], centre, ball_for(probe), foot);
}

// A point may be behind one surface and yet in the powder, if another lies between.
void ContactSurface::faces_near(const Vec3& point, double range, std::vector<int>& faces) const {
  Foot closest;
  for (int surface = 0; surface < static_cast<int>(trees_.size()); ++surface) {
    const Foot foot = trees_[surface].nearest(point, range);
    if (foot.distance2 < closest.distance2) closest = foot;
    if (foot && (has_back_ || side_of(point, foot) >= 0)) faces.push_back(surface);
  }
  if (closest && !has_back_ && side_of(point, closest) < 0)
    faces.push_back(surface_of_[closest.facet]);
}

// A foot that is not in front of the tangent plane at a nearer one is no obstacle of its own.
void ContactSurface::find_obstacles(const Vec3& point, double range,
                                    std::vector<Touch>& obstacles) const {
  std::vector<Foot> feet;
  for (const FacetTree& tree : trees_) tree.find_all(point, range, feet);
  const auto is_nearer = [](const Foot& a, const Foot& b) { return a.distance2 < b.distance2; };
  while (!feet.empty()) {
    const Foot foot = *std::min_element(feet.begin(), feet.end(), is_nearer);
    const Touch touch = plain_touch(foot, has_back_ ? 0 : side_of(point, foot));
    obstacles.push_back(touch);
    if (touch.distance <= 0) return;
    const auto is_hidden = [&](const Foot& other) {
      return dot(other.offset, touch.normal) > (1 - 1e-5) * touch.distance;
    };
    feet.erase(std::remove_if(feet.begin(), feet.end(), is_hidden), feet.end());
  }
}

Foot ContactSurface::nearest(const Vec3& point) const {
  Foot closest;
  for (const FacetTree& tree : trees_) {
    if (const Foot foot = tree.nearest(point, closest.distance())) closest = foot;
  }
  return closest;
}

ContactSurface::Location ContactSurface::locate(const Vec3& point) const {
  const Foot foot = nearest(point);
  return foot ? Location{mesh_.shell_of(foot.facet), side_of(point, foot), foot.distance()}
              : Location{};
}

void ContactSurface::add_face_passed(const Vec3& point, std::vector<int>& faces) const {
  const Foot foot = nearest(point);
  if (!foot || side_of(point, foot) >= 0) return;
  const int face = surface_of_[foot.facet];
  if (std::find(faces.begin(), faces.end(), face) == faces.end()) faces.push_back(face);
}

}  // namespace powderpress
