#include "pressing/stage.h"

#include <algorithm>
#include <array>
#include <iomanip>
#include <sstream>
#include <string_view>
#include <utility>

#include "bed/scales.h"
#include "fix.h"
#include "host/commands.h"
#include "recording/measurements.h"
#include "timer.h"
#include "utils.h"

namespace powderpress {
namespace {

constexpr int kMostSteps = 10000;

template <class Value>
std::string in_column(const Value& value) {
  std::ostringstream cell;
  cell << ' ' << std::setw(13) << std::setprecision(5) << value;
  return cell.str();
}

}  // namespace

Stage::Stage(LAMMPS* lmp, std::string name)
    : lmp_(lmp), powder_(Powder::of(lmp)), name_(std::move(name)) {
  powder_->require_pair(kName);
  if (!powder_->is_quasistatic()) stop("it requires fix quasistatic");
  powder_->keep_history();
  registry().keep_up_with_bed(lmp);
  powder_->press.define_what_is_missing(lmp);
  for (PlacedWall* wall : powder_->walls.all()) wall->begin_takeover();
}

bool Stage::run() {
  if (lmp_->timer->is_timeout()) return false;
  if (!go_to_bookmark()) {
    if (!lead_up()) return false;
    prepare();
    powder_->press.bookmark.reset();
  }
  name_stage_for_records();
  if (!is_over_) take_steps();
  if (!is_over_ && steps_ >= kMostSteps)
    stop(text("stage ", name_, " has not ended after ", kMostSteps, " load steps"));
  if (!is_over_) {
    warn(lmp_, text(kName, ": stage ", name_, " was halted after ", steps_,
                    " load steps, and has no results"));
    return false;
  }
  powder_->press.bookmark.reset();
  powder_->press.define_results(lmp_);
  inform(lmp_, text("Stage ", name_, " ended after ", steps_, " load steps", summary_));
  return true;
}

bool Stage::go_to_bookmark() {
  const std::optional<PressMemory::Bookmark>& bookmark = powder_->press.bookmark;
  if (!bookmark || bookmark->task != task()) return false;
  Archive::restore(bookmark->state, *this);
  inform(lmp_, text("Stage ", name_, " goes on after its first ", steps_, " load steps"));
  if (!is_over_) prepare_to_go_on();
  return true;
}

// The last force sets how loosely the next step may be solved.
void Stage::archive(Archive& numbers) {
  numbers(steps_, is_over_, summary_, powder_->solvers.first().outcome.reference_force);
  archive_own(numbers);
}

// The run is cut short as fix halt would do it.
void Stage::take_steps() {
  {
    const Roster<StepController>::Seat seat(powder_->controllers, *this);
    command(text("run ", kMostSteps, " post no"));
  }
  for (PlacedWall* wall : powder_->walls.all()) wall->stay_if_steered();
  if (is_over_) lmp_->timer->reset_timeout();
}

void Stage::end_step() {
  ++steps_;
  is_over_ = observe();
  note_tablet_size(lmp_, *powder_);
  print_progress();
  if (is_over_) {
    publish("steps", steps_);
    report();
    lmp_->timer->force_timeout();
  }
  powder_->press.bookmark = {task(), Archive::of(*this)};
}

void Stage::report_damage() {
  const std::optional<Damage> damage = read_damage(*powder_);
  const bool is_intact = damage && damage->verdict == Damage::Verdict::kIntact;
  publish("damage", damage ? damage->share : 0, damage ? "Bonded area lost" : "", kShare);
  publish("intact", is_intact ? 1 : 0);
  if (!damage) return publish_line("The powder has no bonds, so it makes no tablet");
  publish("verdict", static_cast<int>(damage->verdict));
  publish_line(text("The tablet is ", name_of(damage->verdict)));
  if (is_intact) return;
  warn(lmp_, text(kName, ": the tablet is ", name_of(damage->verdict), " after stage ", name_,
                  ": it has lost ", std::setprecision(2), 100 * damage->share,
                  " % of its bonded area, and ", 100 * damage->chips,
                  " % of the powder has come off it; compute epb/damage shows where"));
}

void Stage::print_progress() {
  const SolverReport& solver = powder_->solvers.first();
  std::vector<Column> columns = progress();
  columns.push_back({"Iterations", std::ceil(solver.outcome.effort.iterations)});
  columns.push_back({"Tolerance", solver.tolerance});
  columns.push_back(
      {"Seconds", std::round(10 * lmp_->timer->elapsed(LAMMPS_NS::Timer::TOTAL)) / 10});
  std::string headings = text(kName, in_column("Step"));
  std::string values = text(kName, in_column(lmp_->update->ntimestep));
  for (const Column& column : columns) {
    headings += in_column(column.heading);
    values += in_column(column.value);
  }
  inform(lmp_, std::exchange(has_headings_, true) ? values : headings + "\n" + values);
  LAMMPS_NS::utils::flush_buffers(lmp_);
}

void Stage::name_stage_for_records() const {
  for (int k = 0; k < lmp_->modify->nfix; ++k) {
    const LAMMPS_NS::Fix& fix = *lmp_->modify->fix[k];
    if (std::string_view(fix.style) == "record/epb")
      command(text("fix_modify ", fix.id, " stage ", name_));
  }
}

std::vector<PlacedWall*> Stage::read_walls(Arguments& arguments) const {
  std::vector<PlacedWall*> walls = powder_->walls.named_next(arguments);
  if (walls.empty()) {
    arguments.reject(text(arguments.word("the ID of a wall"), " is not the ID of a fix wall/epb"));
  }
  for (const PlacedWall* wall : walls) {
    if (wall->is_region())
      arguments.reject(text("wall ", wall->fix_id(),
                            " is a region, which it cannot move; write a punch as zlo or zhi, and "
                            "a die that is to open as zcylinder"));
    if (wall->is_mesh()) {
      arguments.reject(text("wall ", wall->fix_id(),
                            " is a mesh, which it cannot move; free a tablet from it with eject"));
    }
    if (std::count(walls.begin(), walls.end(), wall) > 1)
      arguments.reject(text("wall ", wall->fix_id(), " is named twice"));
  }
  return walls;
}

std::string Stage::ids_of(const std::vector<PlacedWall*>& walls) {
  std::string ids;
  for (const PlacedWall* wall : walls) ids += " " + wall->fix_id();
  return ids;
}

void Stage::read_common_keyword(Arguments& arguments, const std::string& others) {
  if (!arguments.accept("stage")) arguments.reject_keyword(others + "stage");
  name_ = arguments.plain_word("stage");
}

void Stage::hold(PlacedWall& wall) const {
  wall.put_at(wall.resting_position(registry()), registry());
}

void Stage::survey() const {
  if (!powder_->is_as_run_left_it()) command("run 0 post no");
}

// The last digits of a mean depend on the order of the atoms, which a restart may have changed.
double Stage::length_scale() const {
  return static_cast<float>(Scales::of(powder_->bed(), powder_->communicator()).length_scale());
}

void Stage::command(const std::string& line) const { run_quietly(lmp_, line); }

void Stage::stop(const std::string& reason, Source source) const {
  fail(lmp_, text(kName, ": ", reason), source);
}

// Decks use epb_thickness as the band after unload, and as the mean after crush.
void Stage::publish_thickness(double overall, double other, const std::string& label_of_other) {
  publish("overall_thickness", overall, "Thickness", kLength);
  const bool has_cups = std::abs(overall - other) > 1e-9 * overall;
  publish("thickness", other, has_cups ? label_of_other : "", kLength);
}

void Stage::publish(const std::string& name, double value, const std::string& label,
                    Dimension dimension) {
  powder_->press.results[name] = value;
  if (label.empty()) return;
  using Unit = std::pair<double, const char*>;
  constexpr std::array<Unit, 5> kOfSi{
      {{1, ""}, {0.01, " %"}, {1e-3, " mm"}, {1, " N"}, {1e6, " MPa"}}};
  const bool is_si = std::string_view(lmp_->update->unit_style) == "si";
  const auto [size, symbol] = kOfSi[is_si || dimension == kShare ? dimension : kNumber];
  publish_line(text(label, ": ", std::setprecision(4), value / size, symbol));
}

}  // namespace powderpress
