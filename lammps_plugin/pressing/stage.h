#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/arguments.h"
#include "state/powder.h"

namespace powderpress {

/// One stage of press/epb: a run of as many load steps as it turns out to need. After each step it
/// leaves a bookmark, from which the same command goes on if a halt or a restart has cut it short.
class Stage : public StepController {
 public:
  static constexpr const char* kName = "press/epb";

  /// Collective. Runs the stage, prints its results and leaves them in variables. Returns false if
  /// it was halted.
  bool run();

  void end_step() final;

  /// All that the stage has learnt in its steps so far.
  void archive(Archive& numbers);

 protected:
  static constexpr int kAllAtoms = 1;  ///< the mask of the group all

  struct Column {
    std::string heading;
    double value;
  };

  /// `name` is for fix record/epb.
  Stage(LAMMPS* lmp, std::string name);

  /// What the stage is to do. It is the same for two commands that mean the same.
  virtual std::string task() const = 0;

  /// Runs any stage that must come first. Returns false if that was halted.
  virtual bool lead_up() { return true; }

  /// One of these comes before the run: the second if the stage goes on from a bookmark.
  virtual void prepare() = 0;
  virtual void prepare_to_go_on() = 0;

  virtual void archive_own(Archive& numbers) = 0;

  /// Sees the state after a load step. Returns whether the stage is over.
  virtual bool observe() = 0;

  virtual std::vector<Column> progress() = 0;

  /// Follows the last step at once, so that a restart file of that step holds the results.
  virtual void report() = 0;

  /// Reads the fix IDs of one or more walls.
  std::vector<PlacedWall*> read_walls(Arguments& arguments) const;

  static std::string ids_of(const std::vector<PlacedWall*>& walls);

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

  /// When the stage returns, defines the equal-style variable epb_NAME and prints any label.
  void publish(const std::string& name, double value, const std::string& label = "",
               Dimension dimension = kNumber);
  void publish_thickness(double overall, double other, const std::string& label_of_other);
  void publish_line(const std::string& line) { summary_ += "\n" + line; }

  /// Publishes what the tablet has lost since its peak load, and warns unless it is intact.
  void report_damage();

  LAMMPS* lmp_;
  std::shared_ptr<Powder> powder_;

 private:
  bool go_to_bookmark();
  void take_steps();
  void name_stage_for_records() const;
  void print_progress();

  std::string name_;
  int steps_ = 0;
  bool is_over_ = false;
  bool has_headings_ = false;
  std::string summary_;
};

}  // namespace powderpress
