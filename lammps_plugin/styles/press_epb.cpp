#include "styles/press_epb.h"

#include "pressing/compress.h"
#include "pressing/crush.h"
#include "pressing/eject.h"
#include "pressing/pull.h"
#include "pressing/unload.h"

namespace powderpress {

void PressEpb::command(int narg, char** arg) {
  Arguments arguments(lmp, Stage::kName, narg, arg);
  if (arguments.accept("compress")) {
    Compress(arguments).run();
  } else if (arguments.accept("unload")) {
    Unload(arguments).run();
  } else if (arguments.accept("eject")) {
    Eject(arguments).run();
  } else if (arguments.accept("crush")) {
    Crush(arguments).run();
  } else if (arguments.accept("pull")) {
    Pull(arguments).run();
  } else {
    arguments.reject_keyword("compress, unload, eject, crush or pull");
  }
}

}  // namespace powderpress
