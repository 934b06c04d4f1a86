#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "host/region_shape.h"

namespace powderpress {

/// A LAMMPS region as a wall. A union or an intersection is taken apart into its simple regions,
/// since LAMMPS reports nothing of the edges between them and nothing of their motion.
/// All methods are collective.
class RegionWall {
 public:
  /// `command` is the name in which to fail.
  RegionWall(LAMMPS* lmp, std::string command, std::string id, bool has_friction);

  /// Evaluates the region's variables, for the end of a step or the start of a run. Fails if a
  /// change of shape takes it through an atom of the group.
  void aim(int group);

  /// The wall a fraction of the way through the step. It sees faces within `range` of a particle.
  std::shared_ptr<const Shape> shape(double progress, double range) const;

  /// The wall where it was last settled, or null if the region is no longer there.
  std::shared_ptr<const Shape> settled_shape(double range) const;

  /// A bound on how far the surface moves near any atom in this step.
  double travel() const;

  /// The largest angle by which a part turns in this step.
  double largest_turn() const;

  /// Whether it is a simple region with the keyword rotate.
  bool rotates() const { return region(id_).rotateflag != 0; }

  void settle(double progress);

  /// Makes the target the start as well.
  void skip_to_target();

 private:
  /// A simple region, and its way through the step.
  struct Piece {
    std::string id;
    bool is_obstacle;
    RegionPose start;
    RegionPose target;

    RegionPose at(double progress) const;
  };

  using Poses = std::map<std::string, RegionPose>;

  LAMMPS_NS::Region& region(const std::string& id) const;
  std::vector<Piece> take_apart() const;
  Poses poses_at(double progress) const;
  std::shared_ptr<const Shape> shape_in(const Poses& poses, double range) const;
  void check_piece(const Piece& piece) const;
  void check_room(const Piece& piece) const;
  std::vector<Vec3> normals_of_obstacle(const Piece& piece, int group) const;
  void check_passage(const Piece& piece, int group, const std::vector<Vec3>& normals_before) const;

  LAMMPS* lmp_;
  std::string command_;
  std::string id_;
  bool has_friction_;
  std::vector<Piece> pieces_;
  Poses settled_;

  /// A wall that stands still keeps one shape through a run, so that what is found of it can be
  /// kept.
  struct Built {
    Poses poses;
    double range = 0;
    std::shared_ptr<const Shape> shape;
  };

  mutable Built last_;
};

}  // namespace powderpress
