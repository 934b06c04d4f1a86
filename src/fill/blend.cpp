#include "fill/blend.h"

#include <algorithm>
#include <cmath>
#include <numeric>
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

template <class Visit>
void Blend::for_each_quantile(int count, Random& random, Visit visit) const {
  const double mass = count / count_for(1);
  int drawn = 0;
  double due = 0;  // rounding the running total keeps the sum exact
  for (const Ingredient& ingredient : ingredients_) {
    due += mass * particles_per_mass(ingredient);
    const auto share = static_cast<int>(std::lround(due)) - drawn;
    if (share == 0 && ingredient.mass_fraction > 0) {
      throw std::invalid_argument(text("among ", count, " particles, none is left for the powder ",
                                       "with mass fraction ", ingredient.mass_fraction));
    }
    for (int k = 0; k < share; ++k) visit(ingredient, (k + random.uniform()) / share);
    drawn += share;
  }
}

std::vector<Grain> Blend::draw(int count, Random& random) const {
  return draw_share(count, random, 0, 1);
}

// The sizes are drawn twice: first only to get to the numbers that shuffle them.
std::vector<Grain> Blend::draw_share(int count, Random& random, int first, int stride) const {
  Random again = random;
  for_each_quantile(count, random, [](const Ingredient& /*ingredient*/, double /*quantile*/) {});
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  std::vector<std::pair<int, int>> wanted;  // the place before the shuffle, and that in the share
  for (int k = first; k < count; k += stride) wanted.emplace_back(order[k], k / stride);
  std::sort(wanted.begin(), wanted.end());

  std::vector<Grain> grains(wanted.size());
  auto next = wanted.begin();
  int place = 0;
  for_each_quantile(count, again, [&](const Ingredient& ingredient, double quantile) {
    if (next == wanted.end() || next->first != place++) return;
    const double diameter = ingredient.sizes.diameter_at(quantile);
    grains[(next++)->second] = {ingredient.type, diameter / 2, ingredient.density};
  });
  return grains;
}

}  // namespace powderpress
