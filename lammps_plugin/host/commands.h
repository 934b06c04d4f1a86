#pragma once

#include <string>

#include "host/messages.h"

namespace powderpress {

/// Collective. Runs a line as if the deck had it, but without echoing it.
void run_quietly(LAMMPS* lmp, const std::string& line);

}  // namespace powderpress
