#pragma once

// The pores around and inside a particle, as a cell that resists being squeezed. The model is this
// project's own; docs/pores.md gives the equations.

#include <cmath>

#include "support/range.h"
#include "support/vec3.h"

namespace powderpress {

constexpr Range kPorosityRange = Range::from(0).up_to(0.8);
constexpr Range kOnsetRange = Range::from(0.6).up_to(0.99);
constexpr Range kFillRange = Range::from(0.8).up_to(1);
constexpr Range kNestingRange = Range::from(0).up_to(20);
constexpr Range kBondGrowthRange = Range::above(0).up_to(20);

/// The part of a material that its cells need.
struct Pores {
  double porosity = 0;  ///< of a fresh particle
  double strength = 0;
  double onset = 0.8;  ///< the share of solid in a cell at which it begins to resist
  double bulk = 0;

  /// The share of a true cell that its cut sphere fills; the rest is in the corners. Friction keeps
  /// cells from becoming round, and so lowers it.
  double fill = 0.96;

  /// How easily finer particles sink into this one: see flat_reduction().
  double nesting = 0;

  /// The power of the densification with which bonds strengthen: see Backing. Zero if there is
  /// none, and they grow with their load.
  double bond_growth = 0;

  /// The radius of a particle's solid, over the particle's own.
  double solid_ratio() const { return std::cbrt(1 - porosity); }

  /// Throws std::invalid_argument naming the first parameter that is out of range.
  void validate() const;
};

/// How many times smaller a flat between unequal spheres is, in area, at a given overlap. A porous
/// particle shrinks, which the pair law sees as overlap. That of a coarse one is deep for a fine,
/// whose flat would otherwise prop the pores around it open. `nesting` is the coarse one's.
inline double flat_reduction(double nesting, double first_radius, double second_radius) {
  const double difference = first_radius - second_radius;
  return 1 + nesting * difference * difference / (4 * first_radius * second_radius);
}

/// A cell is a sphere less the caps that its faces cut off. The sphere's radius lies between these
/// multiples of the solid's.
constexpr double kCellReach = 1.3;
constexpr double kSmallestCell = 0.5;

/// The plane that bounds a cell towards a neighbour, against the distance between their centres.
/// It is the radical plane of the two solids. That of the larger one is lifted, so that it leaves
/// the cell's reach no later than that of the smaller.
template <class Real>
class FacePlane {
 public:
  FacePlane(Real own_radius, Real other_radius)
      : touching_(own_radius + other_radius), offset_((own_radius - other_radius) * touching_ / 2) {
    constexpr auto kLift = static_cast<Real>((kCellReach - 1 / kCellReach) /
                                             (2 * (kCellReach - 1) * (kCellReach - 1)));
    const Real excess = own_radius - other_radius;
    bend_ = excess > 0 ? kLift * excess / (touching_ * touching_) : 0;
  }

  /// From the cell's centre. These divide in one way, so that a caller of several divides once.
  Real height(Real d) const { return d / 2 + offset_ * (1 / d) + bend_ * gap(d) * gap(d); }
  Real slope(Real d) const { return Real{0.5} - offset_ * (1 / d) * (1 / d) + 2 * bend_ * gap(d); }
  Real curvature(Real d) const { return 2 * (offset_ / (d * d * d) + (d > touching_ ? bend_ : 0)); }

  /// height(d + growth) - height(d), with its relative precision however small the growth.
  Real rise(Real d, Real growth) const {
    const Real next = d + growth;
    const Real widening = gap(d) * gap(next) > 0 ? growth : gap(next) - gap(d);
    return growth * (Real{0.5} - offset_ * (1 / d) * (1 / next)) +
           bend_ * widening * (gap(d) + gap(next));
  }

 private:
  Real gap(Real d) const { return d > touching_ ? d - touching_ : 0; }

  Real touching_;
  Real offset_;
  Real bend_;
};

/// A face that has passed the centre keeps the sphere's whole section. Were it to narrow again, a
/// cell would resist the less, the deeper it was sunk into a neighbour or a wall.
template <class Real>
Real narrowing_height(Real height) {
  return height > 0 ? height : 0;
}

/// How the volume of a cut sphere grows with the height of a face.
template <class Real>
Real face_area(Real radius, Real height) {
  const Real square = (radius - narrowing_height(height)) * (radius + narrowing_height(height));
  return square > 0 ? static_cast<Real>(kPi) * square : 0;
}

/// One step towards the sphere that makes a cell largest, from the faces that cut the present one.
/// Begun at the reach and repeated, it only ever falls.
template <class Real>
Real next_cell_radius(Real radius, Real faces, Real sum_of_heights, Real solid_radius) {
  const Real smallest = static_cast<Real>(kSmallestCell) * solid_radius;
  const Real stationary = sum_of_heights / (faces > 2 ? faces - 2 : 1);
  const Real next = stationary > smallest ? stationary : smallest;
  const Real bound = faces > 2 ? stationary : radius;
  return bound >= radius ? radius : next;
}

struct CellResponse {
  double pressure = 0;
  double stiffness = 0;  ///< d pressure / d squeeze
  double energy = 0;     ///< per volume of solid
  double closure = 0;    ///< the pore strain that a commit would store, by its released name
  double voids = 0;      ///< at that pore strain

  double pore_strain() const { return closure; }
};

/// What softer neighbours do to a cell. They flow into the pores behind their faces, so those close
/// at the neighbours' strength. All zero for a cell that has never had such a neighbour.
struct SharedPores {
  double share = 0;  ///< of the pores that are left
  double ease = 0;   ///< the root of the cell's own strength over theirs
  double lead = 0;   ///< of the pore strain over the level: see CellLaw
};

/// Sums a cell's faces by the strength with which the pores behind them close.
class FaceSurvey {
 public:
  /// An ease up to one stands for a wall, or for a neighbour that is no softer.
  void add(double area, double ease, double level);

  /// The pores behind those faces keep to the cell's own curve, and all the rest are shared.
  SharedPores share_out(double lead) const;

 private:
  double area_ = 0;
  double own_area_ = 0;
  double soft_voids_ = 0;  ///< in any unit
  double eased_voids_ = 0;
};

/// A cell's pressure while its history is frozen. That history is its pore strain, ln(w_0 / w_P),
/// where w is the volume of the pores over that of the solid. A cell flows at its strength times
/// the square of its level, which is its pore strain unless it has shared its pores.
class CellLaw {
 public:
  CellLaw() = default;

  /// Pressures come in multiples of `unit`.
  CellLaw(const Pores& pores, double strain, double unit = 1, const SharedPores& shared = {});

  /// w_P
  double voids() const { return voids_; }

  /// The squeeze is 1 + w_P, less the volume of the cell over that of the solid.
  CellResponse respond(double squeeze) const { return respond(squeeze, {}); }

  /// The same, but quicker if `near` is this law's response to nearly that squeeze.
  CellResponse respond(double squeeze, const CellResponse& near) const;

 private:
  double further_strain(double squeeze) const;
  double newton_step(double squeeze, double level, double voids) const;
  CellResponse closed_to(double level, double voids) const;

  /// The pores that are left at some level: its own, and those that it shares.
  struct Voids {
    double own;
    double shared;
  };

  Voids voids_left(double level) const;
  double level_of_shared(double squeeze, double guess) const;
  CellResponse shared_closed_to(double level) const;

  double strength_ = 0;
  double bulk_ = 0;
  double level_ = 0;
  double voids_ = 0;
  SharedPores shared_;
};

/// How many times denser a cell has become since its pores began to close.
double densification(const Pores& pores, double strain);

}  // namespace powderpress
