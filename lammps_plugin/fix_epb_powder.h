#pragma once

#include <optional>
#include <vector>

#include "bed/contact_set.h"
#include "bed_checks.h"
#include "fix_epb_history.h"
#include "mpi_communicator.h"
#include "walls/chamber.h"

namespace powderpress {

class FixWallEpb;
class PairGranEpb;

/// The internal fix through which all styles of this plugin see LAMMPS's atoms and walls as the
/// core's Bed. It moves the walls at the start of a timestep, and commits history just before the
/// step's forces, so that forces, energy and output all belong to the committed state.
///
/// It is made on first use and outlives the pair style and the walls, so that redefining those
/// loses no history.
class FixEpbPowder : public FixEpbHistory {
 public:
  static constexpr const char* kId = "epb_history";
  static constexpr const char* kStyle = "EPB_HISTORY";

  static FixEpbPowder* find(LAMMPS* lmp);
  static FixEpbPowder& find_or_make(LAMMPS* lmp);

  /// Fails in the name of `user` if there is no pair_style gran/epb.
  static FixEpbPowder& require(LAMMPS* lmp, const std::string& user);

  FixEpbPowder(LAMMPS* lmp, int narg, char** arg);

  int setmask() override;
  void init() override;
  void setup_post_neighbor() override { post_neighbor(); }
  void min_post_neighbor() override { post_neighbor(); }
  void post_neighbor() override;
  void setup_pre_force(int vflag) override;
  void initial_integrate(int vflag) override;
  void pre_force(int vflag) override;
  void post_run() override;

  /// The bed and its contacts as forces were last evaluated or, during a load step, at the solver's
  /// last home. They are copies, and stay valid between runs.
  const Bed& bed() const { return bed_; }
  const ContactSet& contact_set() const { return contact_set_; }

  /// Makes bed() and contact_set() anew. Ghosts and neighbour lists must be current.
  void collect_contacts();

  /// Brings bed() and contact_set() up to the atoms' positions.
  void update_contacts();

  /// Turns each atom by its angular velocity over the timestep. Acts once per step.
  void spin_atoms();

  /// Collective. Makes the present state history.
  void commit();

  const std::vector<FixWallEpb*>& wall_fixes() const { return wall_fixes_; }
  std::vector<Wall> current_walls() const;
  Chamber chamber_of(const std::vector<Wall>& walls) const;
  Communicator& communicator() { return communicator_; }
  bool is_quasistatic() const { return quasistatic_; }

  /// The fraction of critical damping to apply: none unless particles move under inertia.
  double damping_ratio() const;

 private:
  void aim_walls();
  void read_bed();
  bool has_strayed();

  MpiCommunicator communicator_;
  BedChecks checks_;
  PairGranEpb* pair_ = nullptr;
  std::vector<FixWallEpb*> wall_fixes_;
  bool quasistatic_ = false;
  LAMMPS_NS::bigint spun_at_step_ = -1;

  MaterialTable materials_;
  ContactLaw law_;
  Bed bed_;
  ContactSet contact_set_;
  std::optional<std::vector<Vec3>> collected_at_;  ///< absent while contact_set_ is out of date
};

}  // namespace powderpress
