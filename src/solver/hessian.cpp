#include "solver/hessian.h"

#include "solver/packs.h"

namespace powderpress {

void Hessian::assemble(Network& network, const Forces& forces) {
  normal_.begin(network);
  extra_.begin(network);
  for (int t = 0; t < network.links.size(); ++t) {
    alignas(64) Lanes<float> stiffness;
    normal_.add(network.links[t], forces.links[t], stiffness);
    extra_.add(network, forces, t, stiffness);
  }
  rows_.arrange(network.nodes, normal_.ends(), normal_.count());
  columns_.resize(rows_.columns());
  blocks_.resize(rows_.slices());
  product_.resize(rows_.slices());
  with_packs([&](auto packs) { fill_columns(packs); });
}

/// Also sums the blocks.
template <class P>
void Hessian::fill_columns(P /*packs*/) {
  const auto* springs = reinterpret_cast<const float*>(normal_.springs());
  for (int slice = 0; slice < rows_.slices(); ++slice) {
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      typename P::Vector diagonal;
      typename P::Vector off_diagonal;
      if (!extra_.empty()) {
        const unsigned* slots = &rows_.slots(slice)[lane];
        diagonal = P::gather(floats(extra_.blocks().diagonal), slots);
        off_diagonal = P::gather(floats(extra_.blocks().off_diagonal), slots);
      }
      for (int c = rows_.begin(slice); c < rows_.begin(slice + 1); ++c) {
        const auto [x, y, z, sideways] = P::gather_four(springs, &rows_.springs(c)[lane]);
        P::store({x, y, z}, columns_[c].data(), lane);
        P::store(sideways, &columns_[c][3][lane]);
        diagonal += {x * x, y * y, z * z};
        off_diagonal += {x * y, y * z, z * x};
      }
      P::store(diagonal, blocks_[slice].data(), lane);
      P::store(off_diagonal, &blocks_[slice][3], lane);
    }
  }
}

double Hessian::multiply(const std::vector<Quad>& move, float damping) {
  const float* extra_product = extra_.empty() ? nullptr : floats(extra_.multiply(move));
  return with_packs(
      [&](auto packs) { return multiply_rows(packs, floats(move), damping, extra_product); });
}

template <class P>
double Hessian::multiply_rows(P /*packs*/, const float* move, float damping,
                              const float* extra_product) {
  using Vector = typename P::Vector;
  typename P::Pack work{};
  for (int slice = 0; slice < rows_.slices(); ++slice) {
    for (int lane = 0; lane < kSlice; lane += P::kWidth) {
      const unsigned* slots = &rows_.slots(slice)[lane];
      const Vector own = P::gather(move, slots);
      Vector force = P::everywhere(damping) * own;
      if (extra_product != nullptr) force += P::gather(extra_product, slots);
      for (int c = rows_.begin(slice); c < rows_.begin(slice + 1); ++c) {
        const Vector relative = own - P::gather(move, &rows_.other_ends(c)[lane]);
        const Vector spring = P::load(columns_[c].data(), lane);
        force += P::load(&columns_[c][3][lane]) * relative;
        force += dot(spring, relative) * spring;
      }
      P::store(force, product_[slice].data(), lane);
      work += dot(own, force);
    }
  }
  return P::total(work);
}

}  // namespace powderpress
