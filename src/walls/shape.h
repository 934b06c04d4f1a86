#pragma once

#include <vector>

#include "support/vec3.h"

namespace powderpress {

/// How a point lies to one face of a wall.
struct Touch {
  double distance = 0;   ///< negative behind the face
  Vec3 normal;           ///< from the wall into the powder
  double concavity = 0;  ///< the largest curvature of the surface of constant distance
  double travel = 0;     ///< how much closer the face comes per unit rise of the wall's position
};

/// Which side of the pressing chamber a wall closes.
struct Side {
  static constexpr int kRadial = 3;
  static constexpr int kNone = 4;

  int axis = kNone;  ///< 0, 1 or 2 for x, y or z
  int facing = 1;    ///< +1 if the wall advances on the powder as its position rises, else -1
};

/// The geometry of a rigid wall. One number, its position, moves it: a plane's coordinate or a
/// die's radius. A particle can touch several faces of one wall at once.
class Shape {
 public:
  static constexpr int kMaxFaces = 1024;

  virtual ~Shape() = default;

  virtual Touch touch(int face, const Vec3& point, double position) const = 0;

  /// Appends the faces that are nearer to `point` than `range`.
  virtual void faces_near(const Vec3& point, double position, double range,
                          std::vector<int>& faces) const {
    for (int face = 0; face < face_count(); ++face) {
      if (touch(face, point, position).distance < range) faces.push_back(face);
    }
  }

  /// A point that moves with the wall's material; friction measures slip from it.
  virtual Vec3 origin(double position) const = 0;

  /// The same for one face, where faces move apart from each other.
  virtual Vec3 origin_of(int /*face*/, double position) const { return origin(position); }

  /// Appends the faces whose contact with a particle at `point` may pass to `face`, flat and
  /// friction included, as it slides over a seam between them.
  virtual void faces_adjoining(int /*face*/, const Vec3& /*point*/,
                               std::vector<int>& /*faces*/) const {}

  /// How far the material moves per unit rise of the position.
  Vec3 carried_by_position() const { return origin(1) - origin(0); }

  virtual Side side() const { return {}; }

  /// The volume that a punch holds behind its position, inside a die of the given radius.
  virtual double cup_volume(double /*die_radius*/) const { return 0; }

  /// The height at which the wall ends.
  virtual double top() const { return HUGE_VAL; }

 protected:
  virtual int face_count() const { return 1; }
};

/// A point's distance from the z axis, and the unit vector away from that axis.
struct Radial {
  explicit Radial(const Vec3& point)
      : distance(std::sqrt(point.x * point.x + point.y * point.y)),
        outward(distance > 0 ? (1 / distance) * Vec3{point.x, point.y, 0} : Vec3::unit(0)) {}

  double distance;
  Vec3 outward;
};

}  // namespace powderpress
