#include "host/restart_record.h"

#include <cstring>

#include "comm.h"

namespace powderpress {

void RestartWriter::put_text(const std::string& text) {
  put(static_cast<double>(text.size()));
  for (const char letter : text) put(static_cast<unsigned char>(letter));
}

void RestartWriter::write(std::FILE* file) const {
  const auto bytes = static_cast<int>(values_.size() * sizeof(double));
  std::fwrite(&bytes, sizeof bytes, 1, file);  // LAMMPS checks the stream when it closes the file
  std::fwrite(values_.data(), sizeof(double), values_.size(), file);
}

RestartReader::RestartReader(LAMMPS* lmp, std::FILE* file) {
  constexpr int kLargestBlock = 1 << 28;
  int bytes = 0;
  if (lmp->comm->me == 0) {
    const bool sized = std::fread(&bytes, sizeof bytes, 1, file) == 1 &&
                       bytes >= static_cast<int>(sizeof(double)) && bytes < kLargestBlock;
    storage_.resize(sized ? bytes : 0);
    if (!sized || std::fread(storage_.data(), bytes, 1, file) != 1) bytes = 0;
  }
  MPI_Bcast(&bytes, 1, MPI_INT, 0, lmp->world);
  if (bytes == 0) fail(lmp, "The restart file's record of pair_style gran/epb is damaged");
  storage_.resize(bytes);
  MPI_Bcast(storage_.data(), bytes, MPI_CHAR, 0, lmp->world);
  cursor_ = storage_.data();
  check_format(lmp);
}

RestartReader::RestartReader(LAMMPS* lmp, const char* block) : cursor_(block) { check_format(lmp); }

void RestartReader::check_format(LAMMPS* lmp) {
  const double format = get();
  if (!(format >= 1 && format <= kRestartFormat)) {
    fail(lmp, text("The restart file holds powderpress data of format ", format,
                   ", but this version reads formats up to ", kRestartFormat,
                   "; use a newer powderpress"));
  }
  format_ = static_cast<int>(format);
}

double RestartReader::get() {
  double value = 0;
  std::memcpy(&value, cursor_, sizeof value);
  cursor_ += sizeof value;
  return value;
}

std::optional<double> RestartReader::get_optional() {
  const double value = get();
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

std::string RestartReader::get_text() {
  std::string text(get_integer(), ' ');
  for (char& letter : text) letter = static_cast<char>(get_integer());
  return text;
}

}  // namespace powderpress
