#pragma once

#include <map>
#include <memory>
#include <vector>

#include "walls/cavity.h"
#include "walls/shape.h"

namespace powderpress {

/// A shape that can be one of several in a Compound. Its position is always zero.
class Part : public Shape {
 public:
  /// Whether the point is on the powder's side.
  virtual bool admits(const Vec3& point) const = 0;

  /// Of its convex side; infinite where that has no end, or is not known.
  virtual Bounds extent() const { return {Bounds{}.high, Bounds{}.low}; }
};

/// The space that is left to the powder, as unions and intersections of parts.
struct Space {
  enum class Kind {
    kAdmitted,  ///< what `part` admits
    kExcluded,  ///< all but that; `part` must admit a convex space
    kUnion,
    kIntersection
  };

  Kind kind = Kind::kAdmitted;
  std::shared_ptr<const Part> part;
  int first_face = 0;  ///< the compound's number for the part's face 0
  std::vector<Space> members;

  bool admits(const Vec3& point) const;
};

/// Bodies that push independently, and the scales on which to examine them.
struct Solids {
  std::vector<Space> left_by;  ///< the powder's space is the intersection of these
  int faces;
  double range;
  double hair;
};

/// A wall made of parts. A particle touches it wherever its distance to the solid is locally least:
/// on a face of a part, or on a convex edge or corner where parts cross. At a concave edge both
/// faces push. Surfaces that lie in each other push once, and hand their contacts over at the seam.
class Compound : public Shape {
 public:
  /// The parts' faces are numbered from zero up to `faces`; edges and corners take the numbers
  /// after them. `range` and `hair` are lengths well above any radius, and well below any overlap.
  /// Throws std::invalid_argument if there are too many faces.
  Compound(const Space& space, int faces, double range, double hair);

  Touch touch(int face, const Vec3& point, double position) const override;
  void faces_near(const Vec3& point, double position, double range,
                  std::vector<int>& faces) const override;
  void find_obstacles(const Vec3& point, double position, double range,
                      std::vector<Touch>& obstacles) const override;
  void faces_adjoining(int face, const Vec3& point, std::vector<int>& faces) const override;
  Vec3 origin(double position) const override { return origin_of(0, position); }
  Vec3 origin_of(int face, double position) const override;
  Spin spin_of(int face) const override { return part_of(face).spin_of(0); }

  /// Lives as long as the compound.
  Room room() const;

 private:
  void add_solids(const Space& space);
  void add_parts(const Space& space);

  /// An edge moves with the first of its facets.
  const Part& part_of(int face) const { return *parts_[face % parts_.size()]; }

  Solids solids_;
  std::vector<const Part*> parts_;  ///< by face

  // A particle's faces are asked for in a row, and one survey finds them all.
  mutable Vec3 surveyed_{NAN, NAN, NAN};
  mutable std::map<int, Touch> pushing_;
};

}  // namespace powderpress
