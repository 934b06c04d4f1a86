#include "host/messages.h"

#include <array>

#include "comm.h"
#include "error.h"
#include "exceptions.h"
#include "library.h"
#include "utils.h"

namespace powderpress {

void fail(LAMMPS* lmp, const std::string& message, Source source) {
  lmp->error->all(source.file, source.line, message);
}

void fail_alone(LAMMPS* lmp, const std::string& message, Source source) {
  lmp->error->one(source.file, source.line, message);
}

void rethrow_library_error(LAMMPS* lmp) {
  std::array<char, 4096> message{};
  const int kind = lammps_get_last_error_message(lmp, message.data(), message.size());
  if (kind == LAMMPS_NS::ERROR_NORMAL) throw LAMMPS_NS::LAMMPSException(message.data());
  if (kind == LAMMPS_NS::ERROR_ABORT)
    throw LAMMPS_NS::LAMMPSAbortException(message.data(), lmp->world);
  fail_alone(lmp, "LAMMPS's library interface failed without giving a reason");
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
