#pragma once

// The slip of law/friction.h for one lane of a tile, in single precision.

#include "solver/terms/friction.h"

namespace powderpress {

/// Rotation::angle(), with Pade's approximant of the arctangent of tan(angle / 4).
template <class Real>
Vector3<Real> rational_angle(const BasicRotation<Real>& rotation) {
  const Real scale = 1 / (rotation.scalar > Real{-0.875} ? 1 + rotation.scalar : Real{0.125});
  const Real t2 = scale * scale * squared_norm(rotation.vector);
  return (4 * scale * (945 + t2 * (735 + 64 * t2)) / (945 + t2 * (1050 + 225 * t2))) *
         rotation.vector;
}

/// A contact at some displacement.
struct LaneSlip {
  const Links& links;
  const Grips& grips;
  const LinkStates& states;
  int k;
  Vec3f relative;  ///< the displacement of its first body against the second

  Vec3f normal() const { return states.vector(LinkStates::kNormal, k); }
  Vec3f offset() const { return grips.vector(Grips::kOffset, k); }
  Vec3f shear() const { return grips.vector(Grips::kShear, k); }

  float distance() const {
    return grips[Grips::kTouching][k] - links[Links::kMaxOverlap][k] +
           states[LinkStates::kRetreat][k];
  }

  float over_first_distance() const {
    return 1 / (norm(links.vector(Links::kBranch, k)) + kTiny<float>);
  }

  // pair_slip(), from small terms alone, so that its error shrinks with the move since the commit.
  // The normal of the reference configuration lies off the present one by -relative / distance.
  BasicSlip<float> of_pair(const Rotationf& first, const Rotationf& second) const {
    const float over_distance = over_first_distance();
    const Vec3f anchor = offset() + over_distance * links.vector(Links::kBranch, k);
    const Vec3f unturned = offset() - over_distance * relative;
    const auto arc = [&](const Rotationf& rotation) {
      const Vec3f swing = rotation.swing_of(anchor);
      return arc_over_sine(squared_norm(anchor + swing - normal())) * (unturned + swing);
    };
    const float share = grips[Grips::kFirstShare][k];
    return {-distance() * tangential(share * arc(first) + (1 - share) * arc(second), normal()),
            carried_shear(shear(), normal(), first, second)};
  }

  BasicSlip<float> at_wall(const Rotationf& own) const {
    return {tangential(offset() + relative, normal()) -
                distance() * cross(rational_angle(own), normal()),
            tangential(shear(), normal())};
  }
};

}  // namespace powderpress
