#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/arguments.h"
#include "support/rotation.h"
#include "walls/mesh/mending.h"
#include "walls/mesh_shapes.h"

namespace powderpress {

/// An STL file in a fix wall/epb, and how it is placed. All but parsing is collective.
class MeshFile {
 public:
  /// Takes the file's name. `axis` is the one that mirror reverses.
  MeshFile(Arguments& arguments, int axis);

  static constexpr std::array kKeywords{"scale", "rotate", "shift", "mirror"};

  /// Takes the next keyword and its values if it is one of those.
  bool accept(Arguments& arguments);

  /// These read the file, and name what looks wrong with it.
  std::shared_ptr<const MeshPunch> as_punch(int facing) const;
  std::shared_ptr<const MeshWall> as_wall();

  /// The wall, with each shell turned to the side that most atoms of the group are on, when it has
  /// moved by `offset`. Fails if some are behind it even so.
  std::shared_ptr<const MeshWall> facing_atoms(std::shared_ptr<const MeshWall> wall, int group,
                                               const Vec3& offset) const;

  /// A closed body as a container.
  std::shared_ptr<const MeshWall> inside_out(const MeshWall& wall) const;

 private:
  void read_rotation(Arguments& arguments);
  Vec3 placed(const Vec3& point) const;
  Mesh read() const;
  Mesh load(Mesh given, const Whereabouts& powder) const;
  std::shared_ptr<const MeshWall> mended_around(std::vector<Vec3> points) const;
  void check_size(const Bounds& bounds) const;
  void warn_of_holes(const Mesh& mesh) const;

  LAMMPS* lmp_;
  std::string path_;
  std::string name_;  ///< in which to fail
  int axis_;

  // In the order in which they act:
  std::optional<double> scale_;
  Rotation rotation_;
  Vec3 turned_shift_;  ///< what the shifts before a rotation have become
  bool is_mirrored_ = false;
  Vec3 shift_;

  /// The file as it was, if mending has taken faces away that powder elsewhere would need.
  std::shared_ptr<const Mesh> tangled_;
};

/// Three numbers, as a unit vector.
Vec3 read_direction(Arguments& arguments, const std::string& name);

}  // namespace powderpress
