#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/messages.h"
#include "press/breaking.h"
#include "press/damage.h"
#include "support/archive.h"

namespace powderpress {

/// What press/epb has made of a wall, in place of what the wall's command says.
struct Takeover {
  std::string placement, formulas;  ///< of that command; see WallCommand
  std::optional<double> position;
  std::optional<double> top;
  bool is_withdrawn = false;
  bool has_let_go = false;  ///< of the bed, as far as unloading goes
  std::string own_fix;      ///< the arguments of its fix command, if a stage made the wall

  void archive(Archive& numbers) {
    numbers(placement, formulas, position, top, is_withdrawn, has_let_go, own_fix);
  }
};

struct TabletSize {
  double diameter = 0;
  double mean_thickness = 0;     ///< with the cups spread over it
  double overall_thickness = 0;  ///< from crown to crown

  void archive(Archive& numbers) { numbers(diameter, mean_thickness, overall_thickness); }
};

/// What the stages of press/epb hand on to each other, and through restart files.
class PressMemory {
 public:
  /// A stage as its latest step left it.
  struct Bookmark {
    std::string task;  ///< see Stage::task()
    std::vector<double> state;

    void archive(Archive& numbers) { numbers(task, state); }
  };

  /// From a stage's first step until it returns, or until another run takes a step.
  std::optional<Bookmark> bookmark;

  /// The tablet when a stage last had it in the die.
  std::optional<TabletSize> size_in_die;
  std::optional<TabletOutline> outline;
  bool has_known_shape = true;  ///< round, oval or oblong

  PeakLoad peak;

  // These two last until the next step, for fix record/epb.

  struct Tension {
    double strain = 0;
    double stress = 0;
  };
  std::optional<Tension> tension;  ///< in each step of pull

  struct Finding {
    double strength = 0;
    bool is_measurable = false;
  };
  std::optional<Finding> finding;  ///< in the last step of a test

  /// The values of the variables epb_NAME, by name.
  std::map<std::string, double> results;

  /// Those of a restart file whose walls have not been given yet, by fix ID.
  std::map<std::string, Takeover> takeovers;

  void archive(Archive& numbers) {
    numbers(bookmark, size_in_die, has_known_shape, results, takeovers);
    numbers.if_stored(outline, peak);
  }

  /// Hands a takeover to the first wall that has its ID and its placement.
  std::optional<Takeover> claim(const std::string& fix_id, const std::string& placement);

  /// Collective.
  void define_results(LAMMPS* lmp) const;

  /// Collective. Defines what the stages had defined before a restart, and no deck would give
  /// again: their variables and their own walls.
  void define_what_is_missing(LAMMPS* lmp);
};

}  // namespace powderpress
