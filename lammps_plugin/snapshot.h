#pragma once

#include <filesystem>
#include <string>

#include "fix_epb_powder.h"

namespace powderpress {

/// Collective. Writes particles.STEP.dump and contacts.STEP.dump into a run folder, and adds a line
/// with the bed's fabric to its snapshots.jsonl. docs/run_folder.md gives the formats.
void write_snapshot(LAMMPS* lmp, FixEpbPowder& powder, int group,
                    const std::filesystem::path& folder, const std::string& stage);

}  // namespace powderpress
