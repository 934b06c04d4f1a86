#include "messages.h"

#include "comm.h"
#include "error.h"
#include "utils.h"

namespace powderpress {

void fail(LAMMPS* lmp, const std::string& message, Source source) {
  lmp->error->all(source.file, source.line, message);
}

void warn(LAMMPS* lmp, const std::string& message, Source source) {
  if (lmp->comm->me == 0) lmp->error->warning(source.file, source.line, message);
}

void inform(LAMMPS* lmp, const std::string& message) {
  if (lmp->comm->me == 0) LAMMPS_NS::utils::logmesg(lmp, message + "\n");
}

std::optional<std::string> first_message(LAMMPS* lmp, const std::optional<std::string>& message) {
  int first = message ? lmp->comm->me : lmp->comm->nprocs;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, lmp->world);
  if (first == lmp->comm->nprocs) return std::nullopt;
  std::string shared = message.value_or("");
  int length = static_cast<int>(shared.size());
  MPI_Bcast(&length, 1, MPI_INT, first, lmp->world);
  shared.resize(length);
  MPI_Bcast(shared.data(), length, MPI_CHAR, first, lmp->world);
  return shared;
}

void fail_if_any(LAMMPS* lmp, const std::optional<std::string>& message, Source source) {
  if (const auto first = first_message(lmp, message)) fail(lmp, *first, source);
}

}  // namespace powderpress
