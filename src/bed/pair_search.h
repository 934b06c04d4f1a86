#pragma once

#include <functional>
#include <vector>

#include "support/vec3.h"

namespace powderpress {

struct Ball {
  Vec3 centre;
  double radius = 0;
};

/// Takes a ball's index, and `count` indices of others that it meets.
using MeetingVisit = std::function<void(int ball, const int* others, int count)>;

/// Finds, once each, the pairs of balls that meet and of which at least one is among the first
/// `owned`. There is a grid for each octave of radii, and a ball looks only into its own and the
/// coarser ones, so the time for each does not grow with the range of sizes.
void find_meetings(const std::vector<Ball>& balls, int owned, const MeetingVisit& visit);

/// The same for only those pairs that have a ball which `is_sought`.
void find_meetings_of(const std::vector<Ball>& balls, int owned, const std::vector<char>& is_sought,
                      const MeetingVisit& visit);

}  // namespace powderpress
