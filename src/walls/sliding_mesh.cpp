#include "walls/sliding_mesh.h"

#include <utility>

namespace powderpress {

SlidingMesh::SlidingMesh(std::shared_ptr<const MeshWall> mesh, const Vec3& direction,
                         double distance)
    : mesh_(std::move(mesh)), direction_(direction), offset_(distance * direction) {}

Touch SlidingMesh::touch(int face, const Vec3& point, double position) const {
  return touch_sphere(face, point, position, Probe{});
}

Touch SlidingMesh::touch_sphere(int face, const Vec3& centre, double position,
                                const Probe& probe) const {
  Touch touch = mesh_->touch_sphere(face, centre - origin(position), 0, probe);
  touch.travel = dot(touch.normal, direction_);
  return touch;
}

void SlidingMesh::faces_near(const Vec3& point, double position, double range,
                             std::vector<int>& faces) const {
  mesh_->faces_near(point - origin(position), 0, range, faces);
}

void SlidingMesh::find_obstacles(const Vec3& point, double position, double range,
                                 std::vector<Touch>& obstacles) const {
  mesh_->find_obstacles(point - origin(position), 0, range, obstacles);
}

const Bore* SlidingMesh::bore() const {
  if (mesh_->bore() == nullptr) return nullptr;
  if (bore_) return &*bore_;
  std::vector<Bore::Slab> slabs;
  for (const Bore::Slab& slab : mesh_->bore()->slabs()) {
    slabs.push_back({slab.bottom + offset_.z, slab.top + offset_.z, slab.lower.moved(offset_),
                     slab.upper.moved(offset_)});
  }
  return &bore_.emplace(std::move(slabs));
}

}  // namespace powderpress
