#include "recording/step_table.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "comm.h"
#include "host/mpi_communicator.h"
#include "host/output_file.h"
#include "update.h"

namespace powderpress {
namespace {

using CsvRow = std::vector<std::string>;
constexpr int kLeadingColumns = 2;  // step and stage

std::optional<double> value_of(const StepTable::Fields& fields, const std::string& name) {
  const auto found = std::find_if(fields.begin(), fields.end(),
                                  [&](const auto& field) { return name == field.first; });
  return found == fields.end() ? std::nullopt : found->second;
}

/// The header and the rows. A last line that was cut off in writing is cut from the file.
std::vector<CsvRow> read_finished_lines(const std::filesystem::path& path) {
  std::vector<CsvRow> lines;
  std::ifstream file(path);
  std::uintmax_t finished = 0;
  for (std::string line; std::getline(file, line) && !file.eof(); finished += line.size() + 1) {
    std::istringstream stream(line);
    CsvRow& cells = lines.emplace_back();
    for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
    if (cells.size() < kLeadingColumns) lines.pop_back();
  }
  std::error_code shown_by_the_next_write;
  if (!lines.empty()) std::filesystem::resize_file(path, finished, shown_by_the_next_write);
  return lines;
}

/// Whether a row shows the same bed, by measures that neither walls nor rigid motions change.
bool shows_bed(const CsvRow& header, const CsvRow& row, const StepTable::Fields& fields) {
  const auto agrees = [&](const char* name) {
    const std::size_t column = std::find(header.begin(), header.end(), name) - header.begin();
    const double now = value_of(fields, name).value_or(0);
    return column < row.size() &&
           std::abs(std::strtod(row[column].c_str(), nullptr) - now) <= 1e-6 * now;
  };
  return agrees("mean_force") && agrees("bonding_surface");
}

/// The step that a bed carries on from. One that was read from a restart file repeats the steps
/// written since, whether or not its timestep has been reset.
double step_to_go_on_from(const std::vector<CsvRow>& lines, const StepTable::Fields& fields,
                          double timestep) {
  std::optional<double> last_match;
  double step = 0;
  for (auto row = lines.begin() + 1; row != lines.end(); ++row) {
    step = std::strtod(row->front().c_str(), nullptr);
    if (!shows_bed(lines.front(), *row, fields)) continue;
    if (step == timestep) return step;
    last_match = step;
  }
  return last_match.value_or(timestep == 0 ? step : timestep);
}

}  // namespace

LAMMPS_NS::bigint StepTable::step() const { return lmp_->update->ntimestep + offset_; }

void StepTable::start(const Fields& fields) {
  std::string header = "step,stage";
  for (const auto& [name, value] : fields) header += "," + columns_.emplace_back(name);
  OutputFile(lmp_, path_).replace(header + "\n");
}

bool StepTable::resume(const Fields& fields) {
  double from = -1;
  if (lmp_->comm->me == 0) {
    if (const std::vector<CsvRow> lines = read_finished_lines(path_); !lines.empty()) {
      columns_.assign(lines.front().begin() + kLeadingColumns, lines.front().end());
      from = step_to_go_on_from(lines, fields, static_cast<double>(lmp_->update->ntimestep));
    }
  }
  from = MpiCommunicator(lmp_->world).max_of(from);
  if (from >= 0) count_on_from(static_cast<LAMMPS_NS::bigint>(from));
  return from >= 0;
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
  std::string row = text(last_step_, ",", stage);
  for (const std::string& name : columns_) {
    const std::optional<double> value = value_of(fields, name);
    row += "," + (value ? digits(*value) : "");
  }
  OutputFile(lmp_, path_).append(row + "\n");
}

}  // namespace powderpress
