#pragma once

#include <string>
#include <vector>

#include "host/messages.h"

namespace powderpress {

/// Collective. Runs a line as if the deck had it, but without echoing it.
void run_quietly(LAMMPS* lmp, const std::string& line);

/// As LAMMPS takes arguments.
std::vector<char*> pointers_to(std::vector<std::string>& words);

}  // namespace powderpress
