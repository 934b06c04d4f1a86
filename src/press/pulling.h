#pragma once

// The load steps and the end of a tensile test. docs/commands/press_epb.md describes them.

#include "press/tablet.h"
#include "solver/step_controller.h"
#include "support/archive.h"
#include "support/communicator.h"

namespace powderpress {

/// The part of a specimen that is stretched: a whole period, or a slab between two grips.
struct Gauge {
  int axis = 0;
  double middle = 0;
  double length = 0;
  bool is_period = false;

  /// Collective.
  static Gauge between_grips(int axis, const Bed& bed, int group, Communicator& communicator);

  /// They hold particles along the axis alone, and so leave the specimen free to narrow.
  std::optional<Clamp> grips() const;

  /// How far a point moves, for each unit by which the gauge is stretched evenly.
  double move_of(const Vec3& point) const;

  /// What the contacts in the gauge come to, as one spring.
  struct Load {
    double tension = 0;
    double capacity = 0;   ///< were all bonds at their strength together
    double stiffness = 0;  ///< of their flats, were no particle to give way
  };

  /// These two are collective. The second is the section that is to break, over a group's volume.
  Load load(const Bed& bed, const ContactSet& contacts, Communicator& communicator) const;
  double section_per_volume(const Bed& bed, int group, Communicator& communicator) const;

  void archive(Archive& numbers) { numbers(axis, middle, length, is_period); }
};

class Pulling {
 public:
  Pulling() = default;
  Pulling(const Gauge& gauge, const Gauge::Load& start);

  const Gauge& gauge() const { return gauge_; }

  /// By how much the gauge is to be stretched next, and that it has been.
  double next_stretch() const;
  void stretch(double distance);

  /// Takes the state after that step.
  void observe(const Gauge::Load& load);

  bool has_broken() const;
  bool is_over() const;
  double tension() const { return tension_; }
  double peak_tension() const { return peak_tension_; }
  double strain() const { return extension_ / (gauge_.length - extension_); }

  void archive(Archive& numbers) {
    numbers(gauge_, shortest_stretch_, extension_, tension_, peak_tension_);
  }

 private:
  Gauge gauge_;
  double shortest_stretch_ = 0;
  double extension_ = 0;
  double tension_ = 0;
  double peak_tension_ = 0;
};

}  // namespace powderpress
