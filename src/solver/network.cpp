#include "solver/network.h"

#include <algorithm>
#include <array>

namespace powderpress {
namespace {

std::vector<int> ghosts_in_contact(const ContactSet& contacts, const Nodes& nodes) {
  std::vector<char> used(nodes.particles);
  for (const int particle : contacts.second) used[particle] = 1;
  std::vector<int> ghosts;
  for (int particle = nodes.movers; particle < nodes.particles; ++particle) {
    if (used[particle] != 0) ghosts.push_back(particle);
  }
  return ghosts;
}

}  // namespace

Scales Scales::of(const Bed& bed, Communicator& communicator) {
  std::array<double, 3> sums{static_cast<double>(bed.owned), 0, 0};
  double smallest = HUGE_VAL;
  for (int i = 0; i < bed.owned; ++i) {
    sums[1] += bed.configuration.radius[i];
    sums[2] += bed.materials->material(bed.type[i])->kappa;
    smallest = std::min(smallest, bed.configuration.radius[i]);
  }
  communicator.sum_each(sums);
  smallest = -communicator.max_of(-smallest);
  if (sums[0] == 0) return {};
  return {sums[1] / sums[0], smallest, sums[2] / sums[0]};
}

void Network::assemble(Host& host) {
  const Bed& bed = host.bed();
  where = bed.configuration;
  law = bed.law;
  contacts.collect(bed);

  driven_walls.clear();
  wall_home.clear();
  for (std::size_t w = 0; w < where.walls.size(); ++w) {
    if (!where.walls[w].load) continue;
    driven_walls.push_back(static_cast<int>(w));
    wall_home.push_back(where.walls[w].position);
  }
  nodes = {static_cast<int>(driven_walls.size()), bed.has_friction() ? 2 : 1, bed.owned,
           static_cast<int>(where.position.size())};
  shared_from = bed.owned;
  halo.connect(host.communicator(), ghosts_in_contact(contacts, nodes), host.ghost_origins(),
               bed.owned);

  freedom = host.loading().freedom;
  body_force = host.loading().body_force;
  home.assign(where.position.begin(), where.position.begin() + bed.owned);
  secant_memory.assign(contacts.size(), 0);
  sticking_memory.assign(contacts.grips.size(), 1);
}

}  // namespace powderpress
