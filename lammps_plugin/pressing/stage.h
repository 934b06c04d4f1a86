#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/arguments.h"
#include "state/powder.h"

namespace powderpress {

/// One stage of press/epb: a run of as many load steps as it turns out to need.
class Stage : public StepController {
 public:
  static constexpr const char* kName = "press/epb";

  /// Collective. Runs the stage, prints its results and leaves them in variables.
  void run();

  void end_step() final;

 protected:
  static constexpr int kAllAtoms = 1;  ///< the mask of the group all

  struct Column {
    std::string heading;
    double value;
  };

  /// `name` is for fix record/epb.
  Stage(LAMMPS* lmp, std::string name);

  /// Comes before the run.
  virtual void prepare() = 0;

  /// Sees the state after a load step. Returns whether the stage is over.
  virtual bool observe() = 0;

  virtual std::vector<Column> progress() = 0;
  virtual void report() = 0;

  /// Reads the fix IDs of one or more walls.
  std::vector<PlacedWall*> read_walls(Arguments& arguments) const;

  /// Reads `stage NAME`, or rejects the next word.
  void read_common_keyword(Arguments& arguments, const std::string& others);

  void rename(std::string name) { name_ = std::move(name); }

  /// Keeps a wall where it was last settled, whatever its command says.
  void hold(PlacedWall& wall) const;

  /// Brings the walls' loads and the bed up to date between runs.
  void survey() const;

  static double force_on(PlacedWall& wall) { return wall.load().against(wall.side()); }
  std::optional<double> density() const { return powder_->checks().density(); }
  double length_scale() const;
  WallRegistry& registry() const { return powder_->history().walls; }

  void command(const std::string& line) const;
  [[noreturn]] void stop(const std::string& reason, Source source = Source()) const;

  enum Dimension { kNumber, kShare, kLength, kForce, kPressure };

  /// Defines the equal-style variable epb_NAME and, given a label, prints it.
  void publish(const std::string& name, double value, const std::string& label = "",
               Dimension dimension = kNumber) const;

  LAMMPS* lmp_;
  std::shared_ptr<Powder> powder_;

 private:
  void name_stage_for_records() const;
  void note_tablet_size();
  void print_progress();

  std::string name_;
  int steps_ = 0;
  bool is_over_ = false;
};

}  // namespace powderpress
