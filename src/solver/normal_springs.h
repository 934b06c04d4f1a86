#pragma once

#include "solver/forces.h"
#include "solver/rows.h"

namespace powderpress {

/// The springs that the normal forces add to the quadratic model, one for each closed contact.
/// The force is v (v . d) + t d for a relative displacement d, with t in v's spare lane.
class NormalSprings {
 public:
  void begin(const Network& network);

  /// Adds the springs of a tile and lets its memories fade. Also gives each contact's stiffness
  /// along its normal.
  void add(Links& links, const LinkStates& states, Lanes<float>& stiffness);

  /// Bounds on the magnitudes of v and t. They are positive.
  float largest_vector() const;
  float largest_sideways() const;

  struct alignas(64) Extremes {
    Lanes<float> vector;
    Lanes<float> sideways;
  };

  int count() const { return count_; }
  const Ends* ends() const { return ends_.data(); }

  /// The springs, and after them one without stiffness.
  const Quad* springs() const { return springs_.data(); }

 private:
  Buffer<Quad> springs_;
  Buffer<Ends> ends_;
  int count_ = 0;
  Extremes extremes_{};
};

}  // namespace powderpress
