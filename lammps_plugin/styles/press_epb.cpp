#include "styles/press_epb.h"

#include "pressing/compress.h"
#include "pressing/crush.h"
#include "pressing/eject.h"
#include "pressing/unload.h"

namespace powderpress {

void PressEpb::command(int narg, char** arg) {
  Arguments arguments(lmp, Stage::kName, narg, arg);
  if (arguments.accept("compress")) return Compress(arguments).run();
  if (arguments.accept("unload")) return Unload(arguments).run();
  if (arguments.accept("eject")) return Eject(arguments).run();
  if (arguments.accept("crush")) return Crush(arguments).run();
  arguments.reject_keyword("compress, unload, eject or crush");
}

}  // namespace powderpress
