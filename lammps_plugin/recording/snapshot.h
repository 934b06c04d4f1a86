#pragma once

#include <filesystem>
#include <string>

#include "state/powder.h"

namespace powderpress {

/// Collective. Writes particles.STEP.dump and contacts.STEP.dump into a run folder, and adds a line
/// with the bed's fabric to its snapshots.jsonl. docs/run_folder.md gives the formats.
void write_snapshot(LAMMPS* lmp, Powder& powder, int group, const std::filesystem::path& folder,
                    LAMMPS_NS::bigint step, const std::string& stage);

}  // namespace powderpress
