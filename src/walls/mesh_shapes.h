#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "walls/bore.h"
#include "walls/mesh/contact_surface.h"
#include "walls/mesh/relief.h"
#include "walls/punch.h"

namespace powderpress {

/// A punch whose face is a mesh. The zero of the mesh's axis is at its position.
class MeshPunch : public Plane {
 public:
  /// The mesh may be the face alone or a whole body. Throws std::invalid_argument if it shows the
  /// powder no area.
  MeshPunch(Side side, Mesh mesh);
  MeshPunch(int facing, Mesh mesh) : MeshPunch({2, facing}, std::move(mesh)) {}  ///< across z

  const Mesh& mesh() const { return surface_.mesh(); }

  Touch touch(int face, const Vec3& point, double position) const override;
  Touch touch_sphere(int face, const Vec3& centre, double position,
                     const Probe& probe) const override;
  void faces_near(const Vec3& point, double position, double range,
                  std::vector<int>& faces) const override;
  void find_obstacles(const Vec3& point, double position, double range,
                      std::vector<Touch>& obstacles) const override;
  bool is_flat() const override { return false; }
  bool is_round() const override { return false; }
  double depth_at(double x, double y) const override { return relief_.depth_at(x, y); }
  double lead() const override { return -relief_.least_depth(); }
  double cup_volume(double die_radius) const override;

 private:
  /// Whether a point of the mesh's space lies behind the face, as seen from the powder.
  bool hides(const Vec3& place) const;

  ContactSurface surface_;
  Relief relief_;
};

/// A mesh that stands still: a die of any cross-section, or any other body.
class MeshWall : public Shape {
 public:
  /// The powder is at the front of the facets. See face_likely_powder().
  explicit MeshWall(Mesh mesh);

  const ContactSurface& surface() const { return surface_; }
  const Skin& skin() const { return surface_; }  ///< its released name

  /// A sheet has powder on both sides, unless it closes in a bore.
  bool has_back() const { return has_back_; }

  Touch touch(int face, const Vec3& point, double position) const override;
  Touch touch_sphere(int face, const Vec3& centre, double position,
                     const Probe& probe) const override;
  void faces_near(const Vec3& point, double position, double range,
                  std::vector<int>& faces) const override;
  void find_obstacles(const Vec3& point, double position, double range,
                      std::vector<Touch>& obstacles) const override;
  Vec3 origin(double /*position*/) const override { return {}; }
  bool is_thin() const override { return true; }
  bool buries(const Vec3& point) const override {
    return !has_back_ && surface_.locate(point).side < 0;
  }
  const Bore* bore() const override { return bore_ ? &*bore_ : nullptr; }
  const Bore* bore_along(int axis) const override;
  double top() const override { return bore_ ? bore_->top() : HUGE_VAL; }

 private:
  std::optional<Bore> bore_;
  mutable std::map<int, std::optional<Bore>> lying_bores_;  ///< by axis, once they are asked for
  bool has_back_;
  ContactSurface surface_;
};

/// Turns the shells to where powder is to be expected: outside a closed body, inside a tube or a
/// bowl unless that stands in another, and above a flat sheet.
Mesh face_likely_powder(Mesh mesh);

}  // namespace powderpress
