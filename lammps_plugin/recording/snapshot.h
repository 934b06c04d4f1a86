#pragma once

#include <filesystem>
#include <string>

#include "state/powder.h"

namespace powderpress {

struct SnapshotFiles {
  SnapshotFiles(const std::filesystem::path& folder, LAMMPS_NS::bigint step)
      : particles(folder / text("particles.", step, ".dump")),
        contacts(folder / text("contacts.", step, ".dump")),
        chamber(folder / text("chamber.", step, ".csv")) {}

  std::filesystem::path particles, contacts, chamber;
};

/// Collective. Writes particles.STEP.dump and contacts.STEP.dump into a run folder, and adds a line
/// with the bed's fabric to its snapshots.jsonl. docs/run_folder.md gives the formats.
void write_snapshot(LAMMPS* lmp, Powder& powder, int group, const std::filesystem::path& folder,
                    LAMMPS_NS::bigint step, const std::string& stage);

}  // namespace powderpress
