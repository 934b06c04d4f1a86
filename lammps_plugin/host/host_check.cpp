#include "host/host_check.h"

#include <mpi.h>

#include <cstdio>
#include <cstdlib>
#include <string>

#include "library.h"
#include "lmptype.h"
#include "support/text.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

#ifdef MPI_STUBS
constexpr bool kCompiledWithMpi = false;
#else
constexpr bool kCompiledWithMpi = true;
#endif

std::string describe(int version, bool with_mpi, int id_bytes, int step_bytes) {
  return text("LAMMPS ", version, with_mpi ? " with MPI" : " without MPI", " (", 8 * id_bytes,
              "-bit IDs, ", 8 * step_bytes, "-bit steps)");
}

bool is_same_lammps(void* lmp) {
  const std::string wanted = describe(POWDERPRESS_LAMMPS_VERSION, kCompiledWithMpi,
                                      sizeof(LAMMPS_NS::tagint), sizeof(LAMMPS_NS::bigint));
  const std::string found =
      describe(lammps_version(lmp), lammps_config_has_mpi_support() != 0,
               lammps_extract_setting(lmp, "tagint"), lammps_extract_setting(lmp, "bigint"));
  if (found == wanted) return true;
  std::fprintf(stderr,
               "ERROR: powderpress was not loaded: it was built for %s, but this is %s. Build it "
               "again with POWDERPRESS_LAMMPS set to this LAMMPS.\n",
               wanted.c_str(), found.c_str());
  return false;
}

/// Under a launcher of another MPI, each process takes itself for the whole run.
bool has_joined_its_ranks() {
  int joined = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &joined);
  if (joined > 1 || std::getenv("POWDERPRESS_SEPARATE_RUNS") != nullptr) return true;
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const char* started = std::getenv(name);
    if (started == nullptr) continue;
    if (std::strtol(started, nullptr, 10) < 2) return true;
    std::fprintf(stderr,
                 "ERROR: powderpress was not loaded: %s processes were started, but each is a run "
                 "of its own, and they would write over each other. This LAMMPS %s. If they are "
                 "meant to be separate, set POWDERPRESS_SEPARATE_RUNS=1.\n",
                 started,
                 kCompiledWithMpi ? "has another MPI than that launcher; use powderpress run -n"
                                  : "has no MPI");
    return false;
  }
  return true;
}

}  // namespace

bool host_matches(void* lmp) {
  if (!is_same_lammps(lmp) || !has_joined_its_ranks()) return false;
  if (std::getenv("POWDERPRESS_DESCRIBE") != nullptr)
    std::printf("powderpress plugin %s, with %s\n", POWDERPRESS_VERSION, vector_instructions());
  return true;
}

}  // namespace powderpress
