#include "solver/terms/hessian.h"

#include "solver/terms/coarse_springs.h"

namespace powderpress {
namespace {

/// Axial springs as they are before they go into rows.
struct ListedSprings : SpringHooks {
  const AxialSprings& axial;

  bool empty() const { return axial.count == 0; }

  void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
    for (int s = 0; s < axial.count; ++s) {
      const auto [first, second] = axial.ends[s];
      const Quad shape = axial.shapes[s];
      const Quad relative = at_slot(floats(move), first) - at_slot(floats(move), second);
      const Quad force =
          sum_everywhere(shape * relative) * shape + spare_everywhere(shape) * relative;
      at_slot(floats(forces), first) += force;
      at_slot(floats(forces), second) -= force;
    }
  }
};

}  // namespace

void Hessian::assemble(Network& network, const Forces& forces) {
  axial_.make_room(network.links.size() * kLanes);
  periods_.clear();
  if (network.uses_multigrid) begin_coarse_springs(network);
  bool expects_others = Periods::acts(network);
  Terms::for_each([&](auto term) { expects_others |= springs_of(term).begin(network); });
  other_blocks_.assign_zeros(expects_others ? network.nodes.count() : 0);
  for (int tile = 0; tile < network.links.size(); ++tile) {
    alignas(64) Lanes<float> stiffness;
    alignas(64) Lanes<float> shear{};
    const TileAssembly assembly{network, forces, tile, axial_, other_blocks_, stiffness, shear};
    forces.links.prefetch(tile + 1);
    Terms::for_each_acting(network, [&](auto term) { springs_of(term).add(assembly); });
    if (network.uses_multigrid) add_coarse_springs(assembly);
  }
  Terms::for_each_acting(
      network, [&](auto term) { springs_of(term).add_rest(network, forces, other_blocks_); });
  if (Periods::acts(network)) {
    const auto product = [&](const std::vector<Quad>& move, std::vector<Quad>& result) {
      multiply_across_periods(network, move, result);
    };
    periods_.couple(network, product, other_blocks_);
  }
  store(network.nodes, axial_, has_others() ? &other_blocks_ : nullptr);
}

bool Hessian::has_others() const {
  return !periods_.empty() ||
         std::apply([](const auto&... springs) { return !(springs.empty() && ...); }, by_term_);
}

const float* Hessian::multiply_others(const std::vector<Quad>& move) {
  if (!has_others()) return nullptr;
  Buffer<Quad>& product = other_blocks_.diagonal;  // the blocks have been stored by now
  product.assign_zeros(product.size());
  Terms::for_each([&](auto term) {
    springs_of(term).add_product(move, product);
    springs_of(term).finish_product(product);
  });
  periods_.add_product(move, product);
  return floats(product);
}

// The rows leave out the ghosts, so this goes spring by spring, and term by term.
void Hessian::multiply_across_periods(const Network& network, const std::vector<Quad>& move,
                                      std::vector<Quad>& result) {
  const Nodes& nodes = network.nodes;
  assign_zeros(result, nodes.count());
  const auto add = [&](const auto& springs) {
    if (springs.empty()) return;
    part_of_product_.assign_zeros(nodes.count());
    springs.add_product(move, part_of_product_);
    for (int p = 0; p < nodes.periods; ++p) {
      result[nodes.of_period(p)][0] += static_cast<float>(
          springs.kShareOfGhosts * network.stretchings[p].pull(part_of_product_.data()));
    }
    springs.finish_product(part_of_product_);
    for (int node = 0; node < nodes.unknown(); ++node) result[node] += part_of_product_[node];
  };
  add(ListedSprings{{}, axial_});
  Terms::for_each([&](auto term) { add(springs_of(term)); });
}

}  // namespace powderpress
