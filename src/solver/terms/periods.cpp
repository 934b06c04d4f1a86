#include "solver/terms/periods.h"

#include "solver/terms/forces.h"

namespace powderpress {
namespace {

/// `owners` has, for each ghost, the position of the particle that it stands for.
Stretching stretching_of(const DrivenPeriod& period, const std::vector<Vec3>& position,
                         const std::vector<Vec3>& owners, Network& network) {
  constexpr double kRoundOffOfCopies = 1e-9;
  const Nodes& nodes = network.nodes;
  const Vec3 rate = (1 / period.length) * period.axes;
  Stretching stretching;
  assign_zeros(stretching.even, nodes.count());
  for (int i = 0; i < nodes.movers; ++i) {
    stretching.even[nodes.of(i)] =
        network.freedom[nodes.of(i)] * quad(scaled(rate, position[i] - period.centre));
  }
  network.halo.update(&stretching.even[nodes.of(0)], nodes.stride);
  for (int i = nodes.movers; i < nodes.particles; ++i) {
    const Vec3 jump = scaled(rate, position[i] - owners[i]);
    if (norm(jump) < kRoundOffOfCopies) continue;
    stretching.images.push_back({nodes.of(i), jump});
    stretching.even[nodes.of(i)] += quad(jump);
  }
  return stretching;
}

}  // namespace

double Stretching::pull(const Quad* forces) const {
  double work = 0;
  for (const Image& image : images) work += dot(image.jump, vec3(forces[image.node]));
  return work;
}

bool Periods::acts(const Network& network) { return network.nodes.periods > 0; }

void Periods::pose(const ReferenceBed& reference, Network& network) {
  network.stretchings.clear();
  if (!acts(network)) return;
  const Configuration& where = reference.bed.configuration;
  std::vector<Vec3> owners = where.position;
  network.halo.update(owners.data());
  for (const DrivenPeriod& period : where.periods)
    network.stretchings.push_back(stretching_of(period, where.position, owners, network));
}

// A contact across the boundary is seen from both sides. What is owed is known here alone.
void Periods::find_pulls(const Network& network, Forces& forces) {
  forces.pulls.clear();
  for (const Stretching& stretching : network.stretchings) {
    forces.pulls.push_back(kShareOfSharedContact * stretching.pull(forces.on_node.data()) +
                           (forces.owed.empty() ? 0 : stretching.pull(forces.owed.data())));
  }
}

void Periods::fold(const Network& network, std::vector<Quad>& forces) {
  const Nodes& nodes = network.nodes;
  for (int p = 0; p < nodes.periods; ++p) {
    forces[nodes.of_period(p)][0] +=
        static_cast<float>(dot_product(network.stretchings[p].even, forces, nodes.unknown()));
  }
}

void Periods::unfold(const Network& network, std::vector<Quad>& step) {
  for (int p = 0; p < network.nodes.periods; ++p) {
    const float growth = step[network.nodes.of_period(p)][0];
    for (std::size_t node = 0; node < step.size(); ++node)
      step[node] += growth * network.stretchings[p].even[node];
  }
}

void Periods::Springs::couple(const Network& network, const Product& product, NodeBlocks& blocks) {
  nodes_ = network.nodes;
  columns_.resize(nodes_.periods);
  for (int p = 0; p < nodes_.periods; ++p) {
    product(network.stretchings[p].even, columns_[p]);
    fold(network, columns_[p]);
    blocks.diagonal[nodes_.of_period(p)][0] += std::abs(columns_[p][nodes_.of_period(p)][0]);
  }
  is_coupled_ = true;
}

void Periods::Springs::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  if (empty()) return;
  for (int p = 0; p < nodes_.periods; ++p) {
    const std::vector<Quad>& column = columns_[p];
    const float growth = move[nodes_.of_period(p)][0];
    for (int node = 0; node < nodes_.unknown(); ++node) forces[node] += growth * column[node];

    // The row is the column again, but for the periods' own block, which is in by now.
    double work = dot_product(move, column, nodes_.unknown());
    for (int node = nodes_.of_period(0); node < nodes_.walls; ++node)
      work -= move[node][0] * column[node][0];
    forces[nodes_.of_period(p)][0] += static_cast<float>(work);
  }
}

}  // namespace powderpress
