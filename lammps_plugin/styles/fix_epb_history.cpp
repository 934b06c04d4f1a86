#include "styles/fix_epb_history.h"

#include "comm.h"
#include "host/atom_access.h"
#include "pair.h"
#include "solving/other_fixes.h"
#include "statistics/bed_statistics.h"

namespace powderpress {

using namespace LAMMPS_NS::FixConst;

FixEpbHistory::FixEpbHistory(LAMMPS* lmp, int narg, char** arg)
    : AtomHistory(lmp, narg, arg), powder_(Powder::of(lmp)), seat_(powder_->histories, *this) {}

int FixEpbHistory::setmask() {
  return INITIAL_INTEGRATE | POST_NEIGHBOR | PRE_FORCE | POST_RUN | MIN_POST_NEIGHBOR |
         MIN_PRE_FORCE;
}

void FixEpbHistory::init() {
  if (powder_->histories.all().size() > 1)
    fail(lmp, text("fix ", kStyle, " is internal, and cannot be given in a deck"));
  powder_->note_change();
  complete();
  if (is_needed() && update->whichflag == kMinimizing) refuse_fixes_that_minimize_skips(lmp);
}

void FixEpbHistory::post_neighbor() {
  if (is_needed()) powder_->take_new_lists();
}

void FixEpbHistory::setup_pre_force(int /*vflag*/) {
  if (is_needed()) return powder_->begin_setup();
  if (!holds_history()) return;
  warn(lmp, "Running without pair_style gran/epb drops its contact history");
  for (ContactMemory& atom_memory : contacts()) atom_memory.clear();
}

void FixEpbHistory::initial_integrate(int /*vflag*/) {
  if (is_needed()) powder_->begin_step();
}

// Otherwise the pair style commits, in one pass with its forces.
void FixEpbHistory::pre_force(int /*vflag*/) {
  if (!is_needed()) return;
  if (force->pair->compute_flag == 0 || force->pair_match("gran/epb", 1)->compute_flag == 0)
    powder_->commit_step();
}

void FixEpbHistory::post_run() {
  if (is_needed() && update->whichflag == kMinimizing) {
    powder_->commit();
    powder_->update_contacts();
  }
  if (is_needed() && !powder_->is_quasistatic()) {
    powder_->note_load(
        BedStatistics::of(powder_->bed(), powder_->contact_set(), groupbit, powder_->communicator())
            .mean_force);
  }
  powder_->end_run();
}

void FixEpbHistory::write_restart(FILE* file) {
  PressMemory press = powder_->press;
  for (const PlacedWall* wall : powder_->walls.all())
    press.takeovers[wall->fix_id()] = wall->takeover();
  RestartWriter record;
  write_totals(record);
  record.put_archived(press);
  if (comm->me == 0) record.write(file);
}

void FixEpbHistory::restart(char* block) {
  constexpr int kFirstWithStages = 5;
  RestartReader record(lmp, block);
  read_totals(record);
  if (record.format() >= kFirstWithStages) record.get_archived(powder_->press);
  if (record.format() < ContactMemory::kFormatWithPeak)
    inform(lmp, "This restart file is older than damage, which will count from the next step on");
}

}  // namespace powderpress
