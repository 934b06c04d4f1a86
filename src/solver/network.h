#pragma once

#include <algorithm>
#include <vector>

#include "bed/bed.h"
#include "solver/halo.h"
#include "solver/lanes.h"
#include "support/buffer.h"

namespace powderpress {

/// Numbers the unknowns, in nodes of three. First comes a node for each wall under force control,
/// of which only x is used. Each particle then has a node for its displacement and, with friction,
/// one for its rotation times its radius. A last, fixed particle stands for the walls.
///
/// Every rank has the walls' nodes: a displacement there is the same on all ranks, and a force is
/// the sum over ranks. The dot product of the two is thus summed like any other.
struct Nodes {
  int walls = 0;
  int stride = 1;
  int movers = 0;  ///< the leading particles, for which this rank solves
  int particles = 0;

  bool rotate() const { return stride == 2; }
  int of(int particle) const { return walls + stride * particle; }
  int unknown() const { return of(movers); }
  int count() const { return of(particles + 1); }
  unsigned slot(int particle) const { return kQuad * of(particle); }
  unsigned fixed_slot() const { return slot(particles); }
};

/// A contact as it was at home, and the coefficients of its frozen history.
struct LinkFields {
  enum Name {
    kBranch,                 ///< for a pair, from the second centre to the first
    kRetreat = kBranch + 3,  ///< from the largest overlap
    kMaxOverlap,
    kRelease,
    kPeakForce,
    kBondForce,
    kForceScale,
    kSpreading,
    kHardening,
    kShare,         ///< a half if another rank has the contact too
    kSecantMemory,  ///< the stiffness that recent trials met, where it exceeded the tangent
    kColumns
  };
};

struct Links : Columns<LinkFields> {
  Lanes<unsigned> first;  ///< slots of the particles' nodes
  Lanes<unsigned> second;

  /// Makes a lane a contact that never closes.
  void pad(int lane, unsigned fixed_slot) {
    clear_lane(lane);
    columns[kBranch][lane] = columns[kRetreat][lane] = 1;
    first[lane] = second[lane] = fixed_slot;
  }
};

/// The friction of a contact, with its slip at home.
struct GripFields {
  enum Name {
    kSlip,
    kCarried = kSlip + 3,
    kFriction = kCarried + 3,
    kStiffnessPerRadius,
    kRadius,
    kOverTouching,

    /// The share of its secant stiffness that a sliding contact is given along its slip.
    kStickingMemory,
    kColumns
  };
};

using Grips = Columns<GripFields>;

/// What a wall contact needs to find its distance, in the bed's own units.
struct WallLink {
  int wall;
  int face;
  int wall_node;  ///< -1 unless the wall is driven
  Vec3 home;
  double yield_distance;  ///< at which the retreat is zero
};

/// One rank's part of an equilibrium problem: a whole bed, or a patch of one.
///
/// It is held in single precision, which doubles the width of every vector instruction. That costs
/// no accuracy where it matters, because the unknowns are displacements from a home configuration
/// whose distances were worked out in double precision. Lengths are in units of the mean radius R
/// and forces in units of kappa R^2.
struct Network {
  const ContactLaw* law = nullptr;
  double length_unit = 1;
  Nodes nodes;
  Halo halo;
  std::vector<Wall> walls;  ///< at home

  /// Pairs come first, and wall contacts from tile `wall_tile` on.
  Buffer<Links> links;
  Buffer<Grips> grips;  ///< by tile; empty without friction
  int wall_tile = 0;
  std::vector<WallLink> wall_links;

  // By node:
  std::vector<Quad> displacement;
  std::vector<Quad> freedom;  ///< one along the free directions of an unknown node, else zero

  // By unknown node:
  std::vector<Quad> load;
  std::vector<float> over_radius2;  ///< 1 / radius^2, the measure of a node's moves

  /// Sizes the tiles for so many contacts, and pads them.
  void make_room(int pairs, int at_walls);
};

/// The wall contacts of a tile, as indices into Network::wall_links.
struct WallRun {
  WallRun(const Network& network, int tile)
      : begin((tile - network.wall_tile) * kLanes),
        size(std::min(kLanes, static_cast<int>(network.wall_links.size()) - begin)) {}

  int begin;
  int size;
};

}  // namespace powderpress
