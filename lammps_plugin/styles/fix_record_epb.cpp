#include "styles/fix_record_epb.h"

#include <utility>

#include "atom.h"
#include "comm.h"
#include "host/atom_access.h"
#include "host/output_file.h"
#include "recording/measurements.h"
#include "recording/snapshot.h"
#include "state/stored_materials.h"
#include "statistics/bed_statistics.h"

namespace powderpress {
namespace {

using namespace LAMMPS_NS::FixConst;
using Fields = StepTable::Fields;

constexpr const char* kRecordName = "fix record/epb";
constexpr const char* kDiametralStage = "diametral";

/// The version of a run folder's layout. Columns and keys may be added without raising it.
constexpr int kFolderFormat = 1;

Fields press_fields(const PressReading& press, std::optional<double> friction) {
  std::optional<double> ejection_force;
  if (friction && press.die_force) ejection_force = *friction * *press.die_force;
  return {{"relative_density", press.relative_density},
          {"upper_pressure", press.upper_pressure},
          {"lower_pressure", press.lower_pressure},
          {"die_pressure", press.die_pressure},
          {"gap", press.gap},
          {"ejection_force", ejection_force},
          {"upper_force", press.upper_force},
          {"lower_force", press.lower_force},
          {"die_drag", press.die_drag},
          {"volume", press.volume},
          {"upper_position", press.upper_position},
          {"lower_position", press.lower_position},
          {"die_radius", press.die_radius},
          {"platen_gap", press.platen_gap},
          {"platen_force", press.platen_force}};
}

Fields die_fields(const PressReading& press) {
  return {{"die_section", press.die_section}, {"die_perimeter", press.die_perimeter}};
}

Fields bed_fields(const BedStatistics& bed) {
  return {{"coordination", bed.coordination},        {"bonding_surface", bed.bonding_surface},
          {"loaded_contacts", bed.loaded_contacts},  {"intact_bonds", bed.intact_bonds},
          {"solid_volume", bed.solid_volume},        {"mean_force", bed.mean_force},
          {"sliding_contacts", bed.sliding_contacts}};
}

/// Empty for the row before the first step, and in dynamics.
Fields solver_fields(LAMMPS* lmp, const Powder& powder) {
  const bool solved = powder.is_quasistatic() && lmp->update->setupflag == 0;
  const SolverReport report = solved ? powder.solvers.first() : SolverReport{};
  Fields fields;
  for (const char* name :
       {"residual", "iterations", "evaluations", "products", "converged", "parts"}) {
    fields.emplace_back(name,
                        solved ? std::optional(report.values()[fields.size()]) : std::nullopt);
  }
  fields.emplace_back("tolerance", solved ? std::optional(report.tolerance) : std::nullopt);
  return fields;
}

Fields damage_fields(const std::optional<Damage>& damage) {
  if (!damage) return {{"damage", {}}, {"chips", {}}, {"verdict", {}}};
  return {{"damage", damage->share},
          {"chips", damage->chips},
          {"verdict", static_cast<int>(damage->verdict)}};
}

Fields tension_fields(const std::optional<PressMemory::Tension>& tension) {
  if (!tension) return {{"tensile_strain", {}}, {"tensile_stress", {}}};
  return {{"tensile_strain", tension->strain}, {"tensile_stress", tension->stress}};
}

}  // namespace

FixRecordEpb::FixRecordEpb(LAMMPS* lmp, int narg, char** arg)
    : Fix(lmp, narg, arg), powder_(Powder::of(lmp)) {
  Arguments arguments(lmp, kRecordName, narg, arg, 3);
  folder_ = arguments.word("the folder");
  while (!arguments.done()) read_keyword(arguments);
  scalar_flag = global_freq = restart_global = 1;
  extscalar = 0;
}

void FixRecordEpb::read_keyword(Arguments& arguments) {
  if (arguments.accept("stage")) {
    stage_ = arguments.plain_word("stage");
    if (stage_ != kDiametralStage) test_.reset();
  } else if (arguments.accept("mu")) {
    friction_ = arguments.number("mu", kNonNegative);
  } else if (arguments.accept("snapshots")) {
    snapshots_ = arguments.yes_or_no("snapshots");
  } else if (arguments.accept("every")) {
    snapshot_interval_ = arguments.integer("every", kNonNegative);
  } else if (arguments.accept("append")) {
    append_ = arguments.yes_or_no("append");
  } else {
    arguments.reject_keyword("stage, mu, snapshots, every or append");
  }
}

int FixRecordEpb::modify_param(int narg, char** arg) {
  Arguments arguments(lmp, text("fix_modify for ", kRecordName), narg, arg);
  while (!arguments.done()) read_keyword(arguments);
  return narg;
}

double FixRecordEpb::compute_scalar() { return test_ && has_cracked_ ? 1 : 0; }

void FixRecordEpb::write_restart(FILE* file) {
  RestartWriter record;
  record.put_archived(table_ ? test_ : stored_test_);
  if (comm->me == 0) record.write(file);
}

void FixRecordEpb::restart(char* block) { RestartReader(lmp, block).get_archived(stored_test_); }

int FixRecordEpb::setmask() { return END_OF_STEP | POST_RUN; }

void FixRecordEpb::init() {
  powder_->require_pair(kRecordName);
  if (update->whichflag == kMinimizing) fail(lmp, text(kRecordName, " records runs, not minimize"));
}

void FixRecordEpb::setup(int /*vflag*/) {
  // Walls that were defined after this fix must be in place too, if it is to measure now.
  if (!table_ || stage_ == kDiametralStage) powder_->place_walls(powder_->walls.size());
  const bool is_new = !table_ && !resume_table();
  // A deck may spread its test over many runs, but each press/epb is a test of its own.
  if (!powder_->controllers.empty() && !powder_->press.bookmark) test_.reset();
  if (!test_) follow_diametral_test();
  if (is_new) start_table();
  table_->begin_run();
}

bool FixRecordEpb::resume_table() {
  StepTable table(lmp, folder_ / "steps.csv");
  const bool may_resume = append_.value_or(powder_->history().is_restored());
  if (!may_resume || !table.resume(measure(), append_.has_value())) return false;
  table_ = table;
  if (stage_ == kDiametralStage) test_ = stored_test_;
  has_cracked_ = test_ && test_->has_cracked();
  return true;
}

void FixRecordEpb::start_table() {
  const Fields fields = measure();
  StepTable table(lmp, folder_ / "steps.csv");
  table.start(fields);
  write_description();
  OutputFile(lmp, folder_ / "snapshots.jsonl").replace("");
  table.add_row(stage_, fields);
  table_ = table;
}

void FixRecordEpb::write_description() {
  std::array<double, 2> totals{};  // particles, mass
  for (int i = 0; i < atom->nlocal; ++i) {
    if ((atom->mask[i] & groupbit) != 0) totals = {totals[0] + 1, totals[1] + atom->rmass[i]};
  }
  powder_->communicator().sum_each(totals);
  OutputFile(lmp, folder_ / "run.json")
      .replace(text(R"({"format": )", kFolderFormat, R"(, "powderpress": ")", POWDERPRESS_VERSION,
                    R"(", "lammps": ")", lmp->version, R"(", "units": ")", update->unit_style,
                    R"(", "ranks": )", comm->nprocs, R"(, "particles": )", digits(totals[0]),
                    R"(, "mass": )", digits(totals[1]), R"(, "xi": )",
                    digits(powder_->bed().law->xi()), R"(, "materials": )",
                    materials_as_json(lmp, *powder_->bed().materials), "}\n"));
}

/// The tablet is the group on which the platens act, as it is for press/epb crush.
void FixRecordEpb::follow_diametral_test() {
  if (stage_ != kDiametralStage) return;
  const PressReading press = read_press(lmp, *powder_, groupbit);
  if (!press.platen_gap || !press.platen_force) return;
  const int tablet = powder_->walls.current()[powder_->walls.chamber().wall_at({0, -1})].group;
  const TabletShape shape = TabletShape::of(powder_->bed(), tablet, powder_->communicator());
  const BondCount bonds = BondCount::of(powder_->bed(), powder_->contact_set(), tablet,
                                        shape.centre.y, powder_->communicator());
  if (test_) {
    test_->observe(*press.platen_gap, *press.platen_force, shape, bonds.all);
  } else {
    test_.emplace(bonds);
  }
  const auto has_borne_enough = [&] {
    return is_measurable(parting_force(test_->peak_force()), bonds, read_damage(*powder_));
  };
  const std::optional<PressMemory::Finding>& finding = powder_->press.finding;
  has_cracked_ = test_->has_cracked() &&
                 (finding ? finding->is_measurable : has_cracked_ || has_borne_enough());
}

Fields FixRecordEpb::crack_fields() const {
  if (!test_) return {{"breaking_force", {}}, {"toppled", {}}};
  return {{"breaking_force", has_cracked_ ? test_->peak_force() : 0},
          {"toppled", test_->has_toppled() ? 1 : 0}};
}

Fields FixRecordEpb::strength_fields() const {
  const PressMemory& press = powder_->press;
  std::optional<double> section;
  if (test_ && press.outline) section = press.outline->section();
  if (!press.finding) return {{"breaking_section", section}, {"strength", {}}, {"measurable", {}}};
  return {{"breaking_section", section},
          {"strength", press.finding->strength},
          {"measurable", press.finding->is_measurable ? 1 : 0}};
}

Fields FixRecordEpb::measure() const {
  const PressReading press = read_press(lmp, *powder_, groupbit);
  Fields fields = press_fields(press, friction_);
  const BedStatistics bed =
      BedStatistics::of(powder_->bed(), powder_->contact_set(), groupbit, powder_->communicator());
  const bool is_tested = stage_ == kDiametralStage || powder_->press.tension;
  for (const Fields& more :
       {bed_fields(bed), solver_fields(lmp, *powder_), die_fields(press), crack_fields(),
        Fields{{"thickness", powder_->walls.chamber().thickness()}},
        damage_fields(is_tested ? std::nullopt : read_damage(*powder_)),
        tension_fields(powder_->press.tension), strength_fields()})
    fields.insert(fields.end(), more.begin(), more.end());
  return fields;
}

void FixRecordEpb::end_of_step() {
  follow_diametral_test();
  table_->add_row(stage_, measure());
  if (snapshot_interval_ > 0 && update->ntimestep % snapshot_interval_ == 0) take_snapshot();
}

void FixRecordEpb::post_run() { take_snapshot(); }

void FixRecordEpb::take_snapshot() {
  if (!snapshots_ || std::exchange(last_snapshot_, table_->step()) == table_->step()) return;
  write_snapshot(lmp, *powder_, groupbit, folder_, table_->step(), stage_);
}

}  // namespace powderpress
