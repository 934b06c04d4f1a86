#pragma once

#include <vector>

#include "support/vec3.h"
#include "walls/section.h"

namespace powderpress {

/// How a point lies to one face of a wall.
struct Touch {
  double distance = 0;   ///< negative behind the face
  Vec3 normal;           ///< from the wall into the powder
  double concavity = 0;  ///< the largest curvature of the surface of constant distance
  double travel = 0;     ///< how much closer the face comes per unit rise of the wall's position
};

class Bore;

/// Of 50 degrees. Flats that are closer together than that run into one.
constexpr double kSharpCosine = 0.6428;

/// A sphere that touches a wall.
struct Probe {
  double radius = 0;
  double reach = 0;  ///< how far from its centre the wall acts on it; no less than the radius
};

/// Which side of the pressing chamber a wall closes.
struct Side {
  static constexpr int kRadial = 3;
  static constexpr int kNone = 4;

  int axis = kNone;  ///< 0, 1 or 2 for x, y or z
  int facing = 1;    ///< +1 if the wall advances on the powder as its position rises, else -1
};

/// How a wall's material turns, per unit of Wall::turned.
struct Spin {
  Vec3 axis;  ///< a unit vector
  double angle = 0;
  Vec3 pivot;  ///< a point of the axis, from the wall's origin
};

/// The geometry of a rigid wall. One number, its position, moves it: a plane's coordinate or a
/// die's radius. A particle can touch several faces of one wall at once.
class Shape {
 public:
  static constexpr int kMaxFaces = 1024;

  virtual ~Shape() = default;

  virtual Touch touch(int face, const Vec3& point, double position) const = 0;

  /// The same for a sphere. A face that has creases is met where that sphere fits into them.
  virtual Touch touch_sphere(int face, const Vec3& centre, double position,
                             const Probe& /*probe*/) const {
    return touch(face, centre, position);
  }

  /// Appends the tangent planes within range that keep a point from the wall.
  virtual void find_obstacles(const Vec3& point, double position, double range,
                              std::vector<Touch>& obstacles) const;

  /// Appends the faces that are nearer to `point` than `range`.
  virtual void faces_near(const Vec3& point, double position, double range,
                          std::vector<int>& faces) const {
    for (int face = 0; face < face_count(); ++face) {
      if (touch(face, point, position).distance < range) faces.push_back(face);
    }
  }

  /// The same for a particle that has a cell. Each face cuts its own cap from that, so faces that
  /// meet at a shallow angle would take nearly the same volume twice.
  virtual void faces_near_cell(const Vec3& centre, double position, double range,
                               std::vector<int>& faces) const {
    faces_near(centre, position, range, faces);
  }

  /// A point that moves with the wall's material; friction measures slip from it.
  virtual Vec3 origin(double position) const = 0;

  /// The same for one face, where faces move apart from each other.
  virtual Vec3 origin_of(int /*face*/, double position) const { return origin(position); }

  virtual Spin spin_of(int /*face*/) const { return {}; }

  /// Appends the faces whose contact with a particle at `point` may pass to `face`, flat and
  /// friction included, as it slides over a seam between them.
  virtual void faces_adjoining(int /*face*/, const Vec3& /*point*/,
                               std::vector<int>& /*faces*/) const {}

  /// How far the material moves per unit rise of the position.
  Vec3 carried_by_position() const { return origin(1) - origin(0); }

  virtual Side side() const { return {}; }

  /// False for a wall that stands on a side, but lets the powder pass.
  virtual bool closes_side() const { return true; }

  // Of a punch:
  virtual bool is_flat() const { return true; }
  virtual bool is_round() const { return true; }  ///< about the z axis

  /// The volume that it holds behind its position, inside a die of the given radius.
  virtual double cup_volume(double /*die_radius*/) const { return 0; }

  /// How far the face lies behind the position; NaN where there is none. Across x, the place is
  /// given by y and z, and across y by z and x.
  virtual double depth_at(double /*x*/, double /*y*/) const { return 0; }

  /// How far the face reaches ahead of the position.
  virtual double lead() const { return 0; }

  /// Of the face over some area.
  struct Cover {
    double share = 0;
    double mean_depth = 0;
  };

  /// The samples' coordinates are multiplied by `scale`.
  Cover cover(const std::vector<Section::Sample>& samples, double scale = 1) const;

  /// Whether a particle that is put well behind the wall is lost to it.
  virtual bool is_thin() const { return false; }

  /// Whether a point is behind such a wall.
  virtual bool buries(const Vec3& /*point*/) const { return false; }

  /// The inside of a die that is not a plain cylinder, or null.
  virtual const Bore* bore() const { return nullptr; }

  /// The same for a die that lies along x or y, in coordinates that end with that axis.
  virtual const Bore* bore_along(int /*axis*/) const { return nullptr; }

  /// The height at which the wall ends.
  virtual double top() const { return HUGE_VAL; }

 protected:
  virtual int face_count() const { return 1; }
};

/// A point in the cyclic order of coordinates that ends with `axis`.
inline Vec3 ending_with(int axis, const Vec3& point) {
  return {point[(axis + 1) % 3], point[(axis + 2) % 3], point[axis]};
}

/// A point's distance from the z axis, and the unit vector away from that axis.
struct Radial {
  explicit Radial(const Vec3& point)
      : distance(std::sqrt(point.x * point.x + point.y * point.y)),
        outward(distance > 0 ? (1 / distance) * Vec3{point.x, point.y, 0} : Vec3::unit(0)) {}

  double distance;
  Vec3 outward;
};

}  // namespace powderpress
