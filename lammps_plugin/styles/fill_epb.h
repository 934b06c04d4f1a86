#pragma once

#include <vector>

#include "command.h"
#include "host/arguments.h"
#include "styles/shared_fill.h"

namespace powderpress {

/// fill/epb; see docs/commands/fill_epb.md. Every rank deposits the whole bed and keeps its own
/// part, so the bed does not depend on the number of ranks.
class FillEpb : public LAMMPS_NS::Command {
 public:
  explicit FillEpb(LAMMPS* lmp) : Command(lmp) {}

  void command(int narg, char** arg) override;

 private:
  std::vector<Wall> read_walls(Arguments& arguments) const;
  Ingredient read_ingredient(Arguments& arguments) const;
  double solid_share_of(int type) const;
  std::vector<Sphere> existing_spheres() const;
  void check_fit(SharedFill& fill, bool stands_on_period) const;
  PeriodicBox periodic_box() const;
  bool add_periodic_floor(std::vector<Wall>& walls) const;
  void create_atoms(SharedFill& fill);
  void create_batch(const std::vector<SharedFill::Particle>& batch, LAMMPS_NS::tagint first_id);
};

}  // namespace powderpress
