#include "recording/step_table.h"

#include <algorithm>

#include "comm.h"
#include "host/mpi_communicator.h"
#include "host/output_file.h"
#include "update.h"

namespace powderpress {
namespace {

constexpr double kNoStep = -1;

std::optional<double> value_of(const StepTable::Fields& fields, const std::string& name) {
  const auto found = std::find_if(fields.begin(), fields.end(),
                                  [&](const auto& field) { return name == field.first; });
  return found == fields.end() ? std::nullopt : found->second;
}

/// Collective. Fails by name if the first rank cannot do that to the folder.
template <class Action>
void on_first_rank(LAMMPS* lmp, Action action) {
  std::optional<std::string> complaint;
  try {
    if (lmp->comm->me == 0) action();
  } catch (const std::filesystem::filesystem_error& error) {
    complaint = text("Cannot write ", error.path1().string(), ": ", error.code().message());
  }
  fail_if_any(lmp, complaint);
}

}  // namespace

LAMMPS_NS::bigint StepTable::step() const { return lmp_->update->ntimestep + offset_; }

void StepTable::start(const Fields& fields) {
  on_first_rank(lmp_, [&] { EarlierRecord(path_.parent_path()).remove_snapshots(); });
  std::string header = "step,stage";
  for (const auto& [name, value] : fields) header += "," + columns_.emplace_back(name);
  OutputFile(lmp_, path_).replace(header + "\n");
}

bool StepTable::resume(const Fields& fields, bool is_demanded) {
  double from = kNoStep;
  on_first_rank(lmp_, [&] {
    const EarlierRecord record(path_.parent_path());
    if (!record.is_empty()) from = cut_back(record, fields, is_demanded);
    if (from != kNoStep) columns_ = record.columns();
  });
  from = MpiCommunicator(lmp_->world).max_of(from);
  if (from != kNoStep) count_on_from(static_cast<LAMMPS_NS::bigint>(from));
  return from != kNoStep;
}

/// Returns the step that the bed carries on from, whether or not its timestep has been reset.
double StepTable::cut_back(const EarlierRecord& record, const Fields& fields,
                           bool is_demanded) const {
  const auto timestep = static_cast<double>(lmp_->update->ntimestep);
  const std::optional<double> shown = record.step_showing(
      *value_of(fields, "mean_force"), *value_of(fields, "bonding_surface"), timestep);
  // A record that began with this bed is that of the same deck, which is being run again.
  if (!is_demanded && shown == record.first_step()) return kNoStep;
  const double otherwise = timestep == 0 ? record.last_step() : timestep;
  const double from = shown.value_or(is_demanded ? otherwise : kNoStep);
  const std::optional<std::filesystem::path> aside = record.cut_back_to(from);
  if (from == kNoStep) {
    warn(lmp_, text("fix record/epb: no row of ", path_.string(),
                    " shows the bed of the restart file, so that record has been moved to ",
                    aside->string(), "; append yes goes on with a record regardless"));
  } else {
    inform(lmp_, text("Fix record/epb goes on from step ", digits(from), " of ", path_.string(),
                      aside ? "; its later steps are kept in " + aside->string() : ""));
  }
  return from;
}

void StepTable::begin_run() {
  if (step() != last_step_) count_on_from(last_step_);
}

void StepTable::count_on_from(LAMMPS_NS::bigint last_step) {
  offset_ = std::max<LAMMPS_NS::bigint>(0, last_step - lmp_->update->ntimestep);
  last_step_ = step();
  if (offset_ == 0) return;
  inform(lmp_, text("Fix record/epb: timestep ", lmp_->update->ntimestep, " is step ", last_step_,
                    " in ", path_.string()));
}

void StepTable::add_row(const std::string& stage, const Fields& fields) {
  last_step_ = step();
  // A spreadsheet would take a name that begins with a minus for a formula.
  std::string row = text(last_step_, stage.front() == '-' ? ",'" : ",", stage);
  for (const std::string& name : columns_) {
    const std::optional<double> value = value_of(fields, name);
    row += "," + (value ? digits(*value) : "");
  }
  OutputFile(lmp_, path_).append(row + "\n");
}

}  // namespace powderpress
