#include "state/press_memory.h"

#include <algorithm>

#include "host/commands.h"
#include "host/output_file.h"
#include "library.h"
#include "modify.h"

namespace powderpress {
namespace {

void define_result(LAMMPS* lmp, const std::string& name, double value) {
  run_quietly(lmp, text("variable epb_", name, " equal ", digits(value)));
}

}  // namespace

std::optional<Takeover> PressMemory::claim(const std::string& fix_id,
                                           const std::string& placement) {
  const auto stored = takeovers.find(fix_id);
  if (stored == takeovers.end() || stored->second.placement != placement) return std::nullopt;
  return takeovers.extract(stored).mapped();
}

void PressMemory::define_results(LAMMPS* lmp) const {
  for (const auto& [name, value] : results) define_result(lmp, name, value);
}

// Each new wall asks for the rest in its turn.
void PressMemory::define_what_is_missing(LAMMPS* lmp) {
  for (const auto& [name, value] : results) {
    if (lammps_has_id(lmp, "variable", ("epb_" + name).c_str()) == 0)
      define_result(lmp, name, value);
  }
  const auto own = std::find_if(takeovers.begin(), takeovers.end(), [&](const auto& each) {
    return !each.second.own_fix.empty() && lmp->modify->get_fix_by_id(each.first) == nullptr;
  });
  if (own != takeovers.end()) lmp->modify->add_fix(own->second.own_fix);
}

}  // namespace powderpress
