#include "fill/blend.h"

#include <cmath>
#include <utility>

#include "support/range.h"

namespace powderpress {
namespace {

double particles_per_mass(const Ingredient& ingredient) {
  return ingredient.mass_fraction / (ingredient.density * ingredient.sizes.mean_volume());
}

}  // namespace

Blend::Blend(std::vector<Ingredient> ingredients) : ingredients_(std::move(ingredients)) {
  double total = 0;
  for (const Ingredient& ingredient : ingredients_) {
    kPositive.check("density", ingredient.density);
    total += kNonNegative.up_to(1).check("a mass fraction", ingredient.mass_fraction);
  }
  if (std::abs(total - 1) > 1e-3) {
    throw std::invalid_argument(text("the mass fractions add up to ", total, " but must make 1"));
  }
}

double Blend::count_for(double mass) const {
  double count = 0;
  for (const Ingredient& ingredient : ingredients_) count += mass * particles_per_mass(ingredient);
  return count;
}

std::vector<Grain> Blend::draw(int count, Random& random) const {
  const double mass = count / count_for(1);
  std::vector<Grain> grains;
  double due = 0;  // rounding the running total keeps the sum exact
  for (const Ingredient& ingredient : ingredients_) {
    due += mass * particles_per_mass(ingredient);
    const auto share = static_cast<int>(std::lround(due)) - static_cast<int>(grains.size());
    if (share == 0 && ingredient.mass_fraction > 0) {
      throw std::invalid_argument(text("among ", count, " particles, none is left for the powder ",
                                       "with mass fraction ", ingredient.mass_fraction));
    }
    for (int k = 0; k < share; ++k) {
      const double diameter = ingredient.sizes.diameter_at((k + random.uniform()) / share);
      grains.push_back({ingredient.type, diameter / 2, ingredient.density});
    }
  }
  random.shuffle(grains);
  return grains;
}

}  // namespace powderpress
