#pragma once

// Errors and warnings. Messages are passed to LAMMPS as finished strings: its formatting library
// differs between builds, and with it the symbols behind the formatting overloads.

#include <optional>
#include <stdexcept>
#include <string>

#include "lammps.h"
#include "support/text.h"

namespace powderpress {

using LAMMPS_NS::LAMMPS;

/// The place of a call, for LAMMPS to print beside a message.
struct Source {
  explicit Source(const char* file = __builtin_FILE(), int line = __builtin_LINE())
      : file(file), line(line) {}
  const char* file;
  int line;
};

/// Collective. Stops the input script.
[[noreturn]] void fail(LAMMPS* lmp, const std::string& message, Source source = Source());

/// For a fault that other ranks may know nothing of. Aborts them all.
[[noreturn]] void fail_alone(LAMMPS* lmp, const std::string& message, Source source = Source());

/// After a function of LAMMPS's library interface has failed. That interface prints an error and
/// catches it; this throws it again, so that one which arose on a single rank still ends them all.
[[noreturn]] void rethrow_library_error(LAMMPS* lmp);

/// Prints once, from the first rank.
void warn(LAMMPS* lmp, const std::string& message, Source source = Source());
void inform(LAMMPS* lmp, const std::string& message);

/// Collective. The message of the first rank that has one, on every rank.
std::optional<std::string> first_message(LAMMPS* lmp, const std::optional<std::string>& message);

/// Collective. Fails on every rank if any has a message.
void fail_if_any(LAMMPS* lmp, const std::optional<std::string>& message, Source source = Source());

/// Runs core code that every rank runs alike, and turns its complaints into LAMMPS errors.
template <class Action>
auto checked(LAMMPS* lmp, const std::string& command, Action action, Source source = Source()) {
  try {
    return action();
  } catch (const std::invalid_argument& complaint) {
    fail(lmp, text(command, ": ", complaint.what()), source);
  }
}

}  // namespace powderpress
