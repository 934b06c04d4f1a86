#include "solver/network.h"

namespace powderpress {

void Network::make_room(int pairs, int at_walls) {
  wall_tile = tiles_for(pairs);
  links.resize(wall_tile + tiles_for(at_walls));
  grips.resize(nodes.rotate() ? links.size() : 0);
  wall_links.resize(at_walls);
  for (const int end : {pairs, wall_tile * kLanes + at_walls}) {
    for (int c = end; c % kLanes != 0; ++c) {
      links[c / kLanes].pad(c % kLanes, nodes.fixed_slot());
      if (nodes.rotate()) grips[c / kLanes].clear_lane(c % kLanes);
    }
  }
}

}  // namespace powderpress
