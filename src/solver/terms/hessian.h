#pragma once

#include <vector>

#include "solver/terms/forces.h"

namespace powderpress {

/// The second derivative H in the trust region's quadratic model: the springs of all terms. With
/// driven periods it is folded: see Periods.
class Hessian final : public SpringMatrix {
 public:
  /// Builds the springs, and lets the network's memories fade. The forces must be those at the
  /// network's displacement, and both must stay as they are for as long as it multiplies.
  void assemble(Network& network, const Forces& forces);

  /// The number of axial springs.
  int springs() const { return axial_.count; }

 private:
  const float* multiply_others(const std::vector<Quad>& move) override;
  bool has_others() const;
  void multiply_across_periods(const Network& network, const std::vector<Quad>& move,
                               std::vector<Quad>& result);

  template <class Each>
  auto& springs_of(Each /*term*/) {
    return std::get<typename Each::Springs>(by_term_);
  }

  AxialSprings axial_;
  Terms::Springs by_term_;
  Periods::Springs periods_;
  NodeBlocks other_blocks_;
  Buffer<Quad> part_of_product_;
};

}  // namespace powderpress
