#include "host/host_check.h"

#include <mpi.h>

#include <cstdio>
#include <string>

#include "library.h"
#include "lmptype.h"
#include "support/text.h"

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

}  // namespace

bool host_matches(void* lmp) {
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

}  // namespace powderpress
