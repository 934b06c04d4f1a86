#pragma once

#include <vector>

#include "bed/bed.h"
#include "support/buffer.h"

namespace powderpress {

/// A ContactSet stays complete until a particle moves further than this fraction of its radius.
constexpr double kLeash = 0.125;

/// The centre distance within which the host's lists must hold a pair of the given radii.
double neighbour_cutoff(const Interface& interface, double first_radius, double second_radius);

/// The contacts that are closed or nearly so, with their history frozen. Each field is an array,
/// for the sake of vector instructions. Pairs come first, then the contacts of each wall in turn.
///
/// With pores, the last pairs are remote: too far apart to touch, but near enough to share a face
/// of a cell. Of the fields by contact, they have only `first`, `second` and `touching`.
struct ContactSet {
  struct Face {
    int wall;
    int face;
  };

  std::vector<int> first;     ///< an owned particle
  std::vector<int> second;    ///< another particle; for pairs only
  std::vector<Face> faces;    ///< for wall contacts only: see face_of()
  std::vector<Key> recalled;  ///< for wall contacts only: the record that holds their history
  Buffer<double> touching;    ///< the distance at which the overlap is zero
  std::vector<char> bonded;
  Buffer<double> max_overlap, release, peak_force, bond_force;
  Buffer<double> force_scale, spreading, hardening, radius;
  std::vector<FrozenGrip> grips;  ///< empty without friction
  int remote_pairs = 0;

  // Empty without pores:
  std::vector<Backing> backings;
  std::vector<double> solid_radius;  ///< by particle

  int size() const { return static_cast<int>(first.size()); }
  int pairs() const { return static_cast<int>(second.size()); }
  int near_pairs() const { return pairs() - remote_pairs; }
  bool is_remote(int contact) const { return contact >= near_pairs() && contact < pairs(); }
  const Face& face_of(int contact) const { return faces[contact - pairs()]; }

  FrozenContact frozen(int c) const {
    return {max_overlap[c], release[c],   peak_force[c], bond_force[c],
            force_scale[c], spreading[c], hardening[c],  radius[c]};
  }

  /// Replaces the contents by the contacts of `bed`.
  void collect(const Bed& bed);

 private:
  class Collector;
};

}  // namespace powderpress
