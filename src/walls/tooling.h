#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "walls/cavity.h"
#include "walls/chamber.h"

namespace powderpress {

/// That of a Part or a Compound, which must outlive it. Other shapes have none.
std::optional<Room> room_of(const Shape& shape);

/// What is known of one wall that is made of parts. Examining it takes milliseconds, so the
/// findings are kept for as long as it has the same shape.
class WallSurvey {
 public:
  /// The wall's particles, if it has any: the side on which they are is the one that counts.
  Bounds bed;
  std::optional<double> mean_height;

  /// Null if the wall is not closed round its particles.
  std::shared_ptr<const Cavity> cavity(const std::shared_ptr<const Shape>& shape,
                                       const Bounds& box);

  /// In a chamber that has a footprint.
  const FreeStretch& free_stretch(const std::shared_ptr<const Shape>& shape, const Chamber& chamber,
                                  const Bounds& box);

  /// The loads on level faces, so that those of a floor and a ceiling can be told from the sides'.
  void forget_loads() { level_loads_.clear(); }
  void add_load(const Vec3& place, const Vec3& normal, double force, double tolerance);

  /// This rank's part of the force with which the powder presses on the level face at a height.
  double load_at(double height, int facing) const;

 private:
  struct LevelLoad {
    double height;
    double tolerance;
    int facing;
    double force;

    bool is_at(double other_height, int other_facing) const {
      return facing == other_facing && std::abs(height - other_height) <= tolerance;
    }
  };

  void turn_to(const std::shared_ptr<const Shape>& shape);

  std::shared_ptr<const Shape> shape_;
  std::optional<std::shared_ptr<const Cavity>> cavity_;
  std::optional<FreeStretch> free_stretch_;
  Bounds footprint_;  ///< that the free stretch was found in
  std::vector<LevelLoad> level_loads_;
};

/// Walls as a press sees them. One that is made of parts stands as the die that it encloses, and as
/// a flat punch wherever it closes the whole cross-section.
class Tooling {
 public:
  /// `surveys` has an entry for each wall, which is null unless the wall is to be examined.
  Tooling(std::vector<Wall> walls, const std::vector<WallSurvey*>& surveys, const Bounds& box,
          const Vec3& periods);

  /// The given walls in their order, and after them the floors and ceilings that were found.
  const std::vector<Wall>& walls() const { return walls_; }

  /// The given wall that each of those belongs to.
  const std::vector<int>& owners() const { return owners_; }
  bool is_end(int wall) const { return owners_[wall] != wall; }

  /// The examined walls that stand in the chamber and are neither its die nor a punch. If other
  /// examined walls close the chamber, it then has no volume.
  const std::vector<int>& intruders() const { return intruders_; }

  /// By the indices of walls().
  Chamber chamber() const;

 private:
  bool lets_wrap(const Cavity& cavity, const Bounds& bed) const;
  void find_die(const std::vector<WallSurvey*>& surveys);
  void add_ends(int owner, const FlatEnds& ends);

  std::vector<Wall> walls_;
  std::vector<int> owners_;
  std::vector<int> intruders_;
  Bounds box_;
  Vec3 periods_;
  int die_ = Chamber::kAbsent;
  bool is_obstructed_ = false;
};

}  // namespace powderpress
