#pragma once

#include <vector>

#include "bed/bed.h"
#include "support/buffer.h"

namespace powderpress {

/// A ContactSet is a Verlet list. It stays complete until a particle has moved by its half of the
/// skin, which is this fraction of its length scale.
constexpr double kHalfSkin = 0.125;
constexpr double kLeash = kHalfSkin;  ///< its released name

/// Mending a set lists anew the pairs of each particle that has used more than this share of its
/// half of the skin. So the rest of that is all that a mended set is sure to have left.
constexpr double kStraying = 0.25;

/// The centre distance within which the host's lists must hold a pair of the given radii.
double neighbour_cutoff(const Interface& interface, double first_radius, double second_radius,
                        double least_length_scale = 0);

/// The contacts that are closed or nearly so, with their history frozen. Each field is an array,
/// for the sake of vector instructions. Pairs come first, then the contacts of each wall in turn.
///
/// With pores, the last pairs are remote: too far apart to touch, but near enough to share a face
/// of a cell. They have no history, and so no row: see row_of(). Each term adds its history by row,
/// in lists that are empty unless it acts.
struct ContactSet : ContactTerms::Rows {
  struct Face {
    int wall;
    int face;
  };

  /// A particle as it was when its pairs were listed.
  struct Home {
    Vec3 centre;
    double radius = 0;
    Key key = 0;
    int type = 0;
    bool is_owned = false;

    bool is_of_same_particle(const Home& other) const {
      return key == other.key && radius == other.radius && type == other.type &&
             is_owned == other.is_owned;
    }
  };

  std::vector<int> first;       ///< an owned particle
  std::vector<int> second;      ///< another particle; for pairs only
  std::vector<Face> faces;      ///< for wall contacts only: see face_of()
  std::vector<Key> recalled;    ///< for wall contacts only: the record that holds their history
  std::vector<double> reaches;  ///< for wall contacts only: see Probe
  Buffer<double> touching;      ///< the distance at which the overlap is zero
  int remote_pairs = 0;
  std::vector<double> solid_radius;  ///< by particle; empty without pores

  // By row:
  std::vector<char> bonded;
  Buffer<double> max_overlap, release, peak_force, bond_force;
  Buffer<double> force_scale, spreading, hardening, radius;

  std::vector<Home> homes;  ///< by particle

  int size() const { return static_cast<int>(first.size()); }
  int pairs() const { return static_cast<int>(second.size()); }
  int near_pairs() const { return pairs() - remote_pairs; }
  bool is_remote(int contact) const { return contact >= near_pairs() && contact < pairs(); }
  const Face& face_of(int contact) const { return faces[contact - pairs()]; }

  const Interface& interface_of(const Bed& bed, int contact) const {
    const int type = bed.type[first[contact]];
    return contact < pairs() ? bed.materials->between(type, bed.type[second[contact]])
                             : bed.configuration.walls[face_of(contact).wall].interfaces[type];
  }

  /// The particle of a wall contact.
  Probe probe_of(int contact) const { return {touching[contact], reaches[contact - pairs()]}; }

  /// Rows number the contacts that are not remote.
  int row_of(int contact) const { return contact < pairs() ? contact : contact - remote_pairs; }

  FrozenContact frozen(int row) const {
    return {max_overlap[row], release[row],   peak_force[row], bond_force[row],
            force_scale[row], spreading[row], hardening[row],  radius[row]};
  }

  /// Replaces the contents by the contacts of `bed`.
  void collect(const Bed& bed);

  /// The same, but it keeps the pairs of the particles that are still near their homes. Those
  /// pairs must hold what the particles remember, and the materials must not have changed.
  void mend(const Bed& bed);

  /// Replaces the wall contacts alone.
  void collect_walls(const Bed& bed);

  /// Works out the pairs' coefficients anew, after a change to their history.
  void refreeze_pairs(const Bed& bed);
};

}  // namespace powderpress
