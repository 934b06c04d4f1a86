#include "walls/mesh/skin.h"

#include <algorithm>
#include <utility>

#include "support/nearest_point.h"
#include "walls/mesh/creases.h"

namespace powderpress {
namespace {

/// Of 130 degrees. Facets pinch a sphere if they push it in directions further apart than that.
constexpr double kPinchCosine = -0.6428;

/// The nearest place at which a ball is clear of a surface.
class Escape {
 public:
  /// `first` is the foot that is nearest to the centre, and `cone` admits the facets that count.
  Escape(const Mesh& mesh, const FacetTree& tree, const Vec3& centre, double radius,
         const Foot& first, const Cone& cone)
      : mesh_(mesh), centre_(centre), radius_(radius) {
    constexpr int kMostFacets = 24;
    constexpr double kTolerance = 1e-12;
    move_ = (radius - first.distance()) * first.direction();
    for (int count = 1; count < kMostFacets; ++count) {
      const Foot intruder = tree.nearest(centre + move_, (1 - kTolerance) * radius, &cone);
      if (!intruder) break;
      if (facets_.empty()) facets_.push_back(first.facet);
      if (std::find(facets_.begin(), facets_.end(), intruder.facet) != facets_.end()) break;
      facets_.push_back(intruder.facet);
      avoid_facets();
    }
  }

  Touch touch() const {
    const double length = norm(move_);
    return {radius_ - length, (1 / length) * move_, facets_.empty() ? 0 : 1 / length, 0};
  }

 private:
  // A facet is convex, so a ball that is clear of its tangent plane is clear of it.
  void avoid_facets() {
    constexpr int kMostIterations = 60;
    constexpr double kSettled = 1e-10;
    std::vector<HalfSpace> planes(facets_.size());
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      for (std::size_t k = 0; k < planes.size(); ++k) {
        const Foot foot = foot_of(facets_[k]);
        planes[k] = {foot.direction(), foot.distance() - radius_};
      }
      const Vec3 change = nearest_point(-move_, planes);
      move_ += change;
      if (norm(change) < kSettled * radius_) return;
    }
  }

  Foot foot_of(int facet) const {
    const Triangle triangle = mesh_.triangle(facet);
    const Vec3 normal = mesh_.normal(facet);
    return foot_on(triangle, dot(area_vector(triangle), normal) > 0 ? normal : -normal,
                   centre_ + move_);
  }

  const Mesh& mesh_;
  Vec3 centre_;
  double radius_;
  Vec3 move_;
  std::vector<int> facets_;  ///< those that have been in the way, if that is more than one
};

/// The facets that pinch a sphere against the one of `foot`.
Cone opposite_to(const Vec3& centre, const Foot& foot) {
  return {centre, foot.direction(), kPinchCosine, false};
}

double angle_between(const Vec3& a, const Vec3& b) {
  return std::atan2(norm(cross(a, b)), dot(a, b));
}

}  // namespace

Skin::Skin(Mesh mesh, bool has_back)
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

Skin::Junction Skin::junction_at(int edge) const {
  if (!mesh_.is_seam(edge)) return Junction::kRim;
  const bool is_within = surface_of_[edge / 3] == surface_of_[mesh_.across(edge) / 3];
  return is_within ? Junction::kWithinSurface : Junction::kCrease;
}

// Normals that are weighed by their facets' angles tell front from back (Baerentzen and Aanaes,
// 2005). At a crack a vertex lacks some of its facets, and so cannot tell.
void Skin::describe_vertices() {
  vertex_normals_.resize(mesh_.vertices());
  vertex_junctions_.assign(mesh_.vertices(), Junction::kWithinSurface);
  for (int edge = 0; edge < 3 * mesh_.facets(); ++edge) {
    const int before = edge - edge % 3 + (edge + 2) % 3;
    vertex_normals_[mesh_.start_of(edge)] +=
        angle_between(mesh_.along(edge), -mesh_.along(before)) * mesh_.normal(edge / 3);
    for (const int vertex : {mesh_.start_of(edge), mesh_.end_of(edge)}) {
      Junction junction = junction_at(edge);
      const int other = mesh_.across(edge);
      if (other != Mesh::kNone && vertex != mesh_.start_of(other) && vertex != mesh_.end_of(other))
        junction = std::max(junction, Junction::kCrease);
      vertex_junctions_[vertex] = std::max(vertex_junctions_[vertex], junction);
    }
  }
}

// The end of a surface is seen from all sides, so only a point squarely behind it counts as such.
int Skin::side_of(const Foot& foot) const {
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
  return dot(foot.offset, normal) < least ? -1 : 1;
}

Touch Skin::plain_touch(const Foot& foot, int side) const {
  if (foot.distance() < 1e-12 * mesh_.bounds().longest_side()) return {0, mesh_.normal(foot.facet)};
  const double sign = side < 0 ? -1 : 1;
  return {sign * foot.distance(), sign * foot.direction()};
}

// A cell pushes from further away than a flat. So the ball that is to be freed is wider than the
// sphere, by a share of the difference, and always overlaps the wall.
Touch Skin::touch(int face, const Vec3& centre, const Probe& probe) const {
  const FacetTree& tree = trees_[face / 2];
  const Touch out_of_reach{probe.reach > 0 ? 4 * probe.reach : mesh_.bounds().longest_side(),
                           Vec3::unit(2)};
  Foot foot = tree.nearest(centre);
  if (!foot) return out_of_reach;
  const int side = has_back_ && foot.distance() > probe.radius / 2 ? 0 : side_of(foot);
  const bool is_in_wall = side < 0 || foot.distance() < 1e-6 * probe.radius || foot.distance2 == 0;
  if (is_in_wall) return face % 2 == 0 ? plain_touch(foot, side) : out_of_reach;

  Cone cone = opposite_to(centre, foot);
  cone.is_inside = face % 2 == 0;
  if (face % 2 == 1 && !(foot = tree.nearest(centre, out_of_reach.distance, &cone)))
    return out_of_reach;
  const double margin = 1e-3 * probe.radius + (probe.reach - probe.radius) / 3;
  if (foot.distance() > probe.reach + 2 * margin) return plain_touch(foot, 1);
  const double ball = std::max(probe.radius, foot.distance()) + margin;
  return Escape(mesh_, tree, centre, ball, foot, cone).touch();
}

// A point may be behind one surface and yet in the powder, if another lies between.
void Skin::faces_near(const Vec3& point, double range, std::vector<int>& faces) const {
  constexpr double kBallAroundCone = 0.8;
  Foot closest;
  for (int surface = 0; surface < static_cast<int>(trees_.size()); ++surface) {
    const Foot foot = trees_[surface].nearest(point, range);
    if (foot.distance2 < closest.distance2) closest = foot;
    if (!foot || (!has_back_ && side_of(foot) < 0)) continue;
    faces.push_back(2 * surface);
    if (foot.distance2 == 0) continue;
    const Cone cone = opposite_to(point, foot);
    const double radius = kBallAroundCone * range;
    if (trees_[surface].nearest(point + radius * cone.axis, radius, &cone))
      faces.push_back(2 * surface + 1);
  }
  if (closest && !has_back_ && side_of(closest) < 0)
    faces.push_back(2 * surface_of_[closest.facet]);
}

// A foot that is not in front of the tangent plane at a nearer one is no obstacle of its own.
void Skin::find_obstacles(const Vec3& point, double range, std::vector<Touch>& obstacles) const {
  std::vector<Foot> feet;
  for (const FacetTree& tree : trees_) tree.find_all(point, range, feet);
  const auto is_nearer = [](const Foot& a, const Foot& b) { return a.distance2 < b.distance2; };
  while (!feet.empty()) {
    const Foot foot = *std::min_element(feet.begin(), feet.end(), is_nearer);
    const Touch touch = plain_touch(foot, has_back_ ? 0 : side_of(foot));
    obstacles.push_back(touch);
    if (touch.distance <= 0) return;
    const auto is_hidden = [&](const Foot& other) {
      return dot(other.offset, touch.normal) > (1 - 1e-5) * touch.distance;
    };
    feet.erase(std::remove_if(feet.begin(), feet.end(), is_hidden), feet.end());
  }
}

Foot Skin::nearest(const Vec3& point) const {
  Foot closest;
  for (const FacetTree& tree : trees_) {
    if (const Foot foot = tree.nearest(point, closest.distance())) closest = foot;
  }
  return closest;
}

Skin::Location Skin::locate(const Vec3& point) const {
  const Foot foot = nearest(point);
  return foot ? Location{mesh_.shell_of(foot.facet), side_of(foot), foot.distance()} : Location{};
}

void Skin::add_face_passed(const Vec3& point, std::vector<int>& faces) const {
  const Foot foot = nearest(point);
  if (!foot || side_of(foot) >= 0) return;
  const int face = 2 * surface_of_[foot.facet];
  if (std::find(faces.begin(), faces.end(), face) == faces.end()) faces.push_back(face);
}

}  // namespace powderpress
