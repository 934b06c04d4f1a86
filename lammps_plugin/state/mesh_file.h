#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/arguments.h"
#include "walls/mesh_shapes.h"

namespace powderpress {

/// An STL file in a fix wall/epb, and how it is placed. All but parsing is collective.
class MeshFile {
 public:
  /// Takes the file's name.
  explicit MeshFile(Arguments& arguments);

  static constexpr std::array kKeywords{"scale", "shift", "mirror"};

  /// Takes the next keyword and its values if it is one of those.
  bool accept(Arguments& arguments);

  /// These read the file, and name what looks wrong with it.
  std::shared_ptr<const MeshPunch> as_punch(int facing) const;
  std::shared_ptr<const MeshWall> as_wall() const;

  /// The wall, with each shell turned to the side that most atoms of the group are on. Fails if
  /// some are behind it even so.
  std::shared_ptr<const MeshWall> facing_atoms(std::shared_ptr<const MeshWall> wall,
                                               int group) const;

 private:
  std::vector<Triangle> read() const;
  Mesh load() const;
  void check_size(const Bounds& bounds) const;
  void warn_of_holes(const Mesh& mesh) const;

  LAMMPS* lmp_;
  std::string path_;
  std::string name_;  ///< in which to fail
  std::optional<double> scale_;
  Vec3 shift_;
  bool is_mirrored_ = false;
};

/// A closed body as a container.
std::shared_ptr<const MeshWall> turned_inside_out(const MeshWall& wall);

}  // namespace powderpress
