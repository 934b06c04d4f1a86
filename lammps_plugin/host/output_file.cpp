#include "host/output_file.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>

#include "comm.h"
#include "host/mpi_communicator.h"

namespace powderpress {

void OutputFile::write(const std::string& content, std::ios::openmode mode) const {
  std::optional<std::string> complaint;
  if (lmp_->comm->me == 0) {
    std::error_code unmade;
    if (path_.has_parent_path()) std::filesystem::create_directories(path_.parent_path(), unmade);
    std::ofstream file(path_, mode);
    file << content << std::flush;
    const std::string cause = unmade ? unmade.message() : std::strerror(errno);
    if (!file) complaint = text("Cannot write ", path_.string(), ": ", cause);
  }
  fail_if_any(lmp_, complaint);
}

void OutputFile::append_from_all(const std::string& content) const {
  MpiCommunicator ranks(lmp_->world);
  for (int rank = 0; rank < ranks.size(); ++rank) append(ranks.pass_to_first(rank, content));
}

std::string digits(double value) {
  std::array<char, 32> buffer{};
  std::snprintf(buffer.data(), buffer.size(), "%.10g", value);
  return buffer.data();
}

}  // namespace powderpress
