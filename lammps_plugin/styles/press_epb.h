#pragma once

#include "command.h"
#include "host/messages.h"

namespace powderpress {

/// press/epb; see docs/commands/press_epb.md.
class PressEpb : public LAMMPS_NS::Command {
 public:
  explicit PressEpb(LAMMPS* lmp) : Command(lmp) {}

  void command(int narg, char** arg) override;
};

}  // namespace powderpress
