#pragma once

#include <vector>

#include "fill/random.h"
#include "fill/size_distribution.h"

namespace powderpress {

struct Ingredient {
  int type;
  double mass_fraction;
  double density;
  SizeDistribution sizes;
};

/// A particle that has yet to be placed.
struct Grain {
  int type;
  double radius;
  double density;
};

/// Several powders, mixed by mass.
class Blend {
 public:
  /// Throws std::invalid_argument unless the mass fractions add up to one.
  explicit Blend(std::vector<Ingredient> ingredients);

  /// The number of particles that weigh `mass`, unrounded.
  double count_for(double mass) const;

  /// Particles in random order. Sizes are drawn one from each of as many equally likely ranges, so
  /// that even a small sample has the right distribution. Throws std::invalid_argument if an
  /// ingredient would get no particle.
  std::vector<Grain> draw(int count, Random& random) const;

  /// Every `stride`-th of the same particles, from `first` on. The others take four bytes each.
  std::vector<Grain> draw_share(int count, Random& random, int first, int stride) const;

 private:
  /// Calls visit(ingredient, quantile of the size) for each particle, before they are shuffled.
  template <class Visit>
  void for_each_quantile(int count, Random& random, Visit visit) const;

  std::vector<Ingredient> ingredients_;
};

}  // namespace powderpress
