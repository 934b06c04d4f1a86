#include "walls/mesh_shapes.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "support/text.h"
#include "walls/mesh/slicing.h"

namespace powderpress {
namespace {

template <class Test>
Mesh turned_where(Mesh mesh, Test is_backwards) {
  std::vector<bool> marks;
  for (const Mesh::Shell& shell : mesh.shells())
    marks.push_back(!shell.is_trusted && is_backwards(shell));
  mesh.turn_over(marks);
  return mesh;
}

Mesh face_along(Side side, Mesh mesh) {
  return turned_where(std::move(mesh), [&](const Mesh::Shell& shell) {
    return (shell.is_closed ? shell.volume : side.facing * shell.area_vector[side.axis]) < 0;
  });
}

bool stands_within(const Bounds& inner, const Bounds& outer) {
  return inner.low.x > outer.low.x && inner.high.x < outer.high.x && inner.low.y > outer.low.y &&
         inner.high.y < outer.high.y && inner.low.z < outer.high.z && inner.high.z > outer.low.z;
}

}  // namespace

Mesh face_likely_powder(Mesh mesh) {
  const Mesh::Shell largest =
      *std::max_element(mesh.shells().begin(), mesh.shells().end(),
                        [](const auto& a, const auto& b) { return a.area < b.area; });
  return turned_where(std::move(mesh), [&](const Mesh::Shell& shell) {
    const bool is_flat = std::abs(shell.volume) < 1e-4 * shell.area * std::sqrt(shell.area);
    if (is_flat && !shell.is_closed) return shell.area_vector.z < 0;
    const bool is_body = shell.is_closed || stands_within(shell.bounds, largest.bounds);
    return is_body == (shell.volume < 0);
  });
}

MeshPunch::MeshPunch(Side side, Mesh mesh)
    : Plane(side),
      surface_(face_along(side, std::move(mesh)), false),
      relief_(surface_.mesh(), side.facing, side.axis) {
  if (!std::isinf(relief_.least_depth())) return;
  const char axis = "xyz"[side.axis];
  throw std::invalid_argument(
      text("all its facets are ", side.axis == 2 ? "upright" : text("along ", axis),
           ", but a punch's face must lie across ", axis, "; it may need rotate"));
}

bool MeshPunch::hides(const Vec3& place) const {
  const Vec3 seen = ending_with(side().axis, place);
  return -side().facing * seen.z > relief_.depth_at(seen.x, seen.y);
}

Touch MeshPunch::touch(int face, const Vec3& point, double position) const {
  return touch_sphere(face, point, position, Probe{});
}

Touch MeshPunch::touch_sphere(int face, const Vec3& centre, double position,
                              const Probe& probe) const {
  Touch touch = surface_.touch(face, centre - origin(position), probe);
  touch.travel = touch.normal[side().axis];
  return touch;
}

void MeshPunch::faces_near(const Vec3& point, double position, double range,
                           std::vector<int>& faces) const {
  const Vec3 place = point - origin(position);
  const double depth = -side().facing * place[side().axis];
  if (depth + range < relief_.least_depth()) return;
  surface_.faces_near(place, range, faces);
  if (hides(place)) surface_.add_face_passed(place, faces);
}

void MeshPunch::find_obstacles(const Vec3& point, double position, double range,
                               std::vector<Touch>& obstacles) const {
  const Vec3 place = point - origin(position);
  const std::size_t before = obstacles.size();
  surface_.find_obstacles(place, range, obstacles);
  if (obstacles.size() > before || !hides(place)) return;
  const ContactSurface::Location location = surface_.locate(place);
  if (location.side < 0) surface_.find_obstacles(place, 1.001 * location.distance, obstacles);
}

double MeshPunch::cup_volume(double die_radius) const {
  return kPi * die_radius * die_radius * cover(Section::unit_disc(), die_radius).mean_depth;
}

MeshWall::MeshWall(Mesh mesh)
    : bore_(find_bore(mesh)),
      has_back_(!bore_ && !mesh.is_closed()),
      surface_(std::move(mesh), has_back_) {}

const Bore* MeshWall::bore_along(int axis) const {
  const auto [found, is_new] = lying_bores_.try_emplace(axis);
  if (is_new) {
    Mesh upright = surface_.mesh();
    upright.stand_on(axis);
    found->second = find_bore(upright);
  }
  return found->second ? &*found->second : nullptr;
}

Touch MeshWall::touch(int face, const Vec3& point, double /*position*/) const {
  return surface_.touch(face, point, Probe{});
}

Touch MeshWall::touch_sphere(int face, const Vec3& centre, double /*position*/,
                             const Probe& probe) const {
  return surface_.touch(face, centre, probe);
}

void MeshWall::faces_near(const Vec3& point, double /*position*/, double range,
                          std::vector<int>& faces) const {
  surface_.faces_near(point, range, faces);
}

void MeshWall::find_obstacles(const Vec3& point, double /*position*/, double range,
                              std::vector<Touch>& obstacles) const {
  surface_.find_obstacles(point, range, obstacles);
}

}  // namespace powderpress
