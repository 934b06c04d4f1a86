#pragma once

namespace powderpress {

/// The work spent on a load step. Work on a patch counts by the patch's share of the bed, so the
/// numbers are in passes over the whole bed and need not be whole.
struct Effort {
  double iterations = 0;
  double evaluations = 0;
  double products = 0;

  void add(const Effort& other, double share = 1) {
    iterations += share * other.iterations;
    evaluations += share * other.evaluations;
    products += share * other.products;
  }
};

}  // namespace powderpress
