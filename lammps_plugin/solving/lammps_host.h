#pragma once

#include "solver/load_step.h"
#include "solving/other_fixes.h"
#include "state/powder.h"

namespace powderpress {

/// LAMMPS as the solver's host, for the length of one load step.
class LammpsHost : public SteppingHost {
 public:
  LammpsHost(LAMMPS* lmp, Powder& powder, const OtherFixes& others, double longest_strain);

  Communicator& communicator() override { return powder_.communicator(); }
  void refresh() override;
  void locate() override;
  const Bed& bed() const override { return powder_.bed(); }
  const ContactSet& contact_set() const override { return powder_.contact_set(); }
  const Loading& loading() const override { return loading_; }
  const std::vector<GhostOrigin>& ghost_origins() const override { return ghost_origins_; }
  void move_to(const Configuration& configuration) override;
  void outdate_contacts_of(int particle) override { powder_.outdate_contacts_of(particle); }
  void restart_slip() override { powder_.restart_slip(); }
  void grip_new_contacts() override;

  void set_progress(double fraction) override;
  double advance_in_radii() override;
  std::uint64_t advancing_walls() override;
  bool is_confined() const override;
  void commit_part() override;
  void roll_back() override;
  void measure_walls() override;
  void aim_walls() override { powder_.walls.aim(powder_.model().materials); }
  void check_bed() override;
  bool has_held_box() const override;
  void release_box() override;
  Vec3 box_lengths() const override;
  bool is_short_of_load() override;

  /// Collective. Passes atoms to their ranks, and makes ghosts and lists anew.
  void renew_lists();

  /// Collective. Rolls back, and stops the run.
  [[noreturn]] void give_up(const std::string& message, Source source = Source());

 private:
  /// A wall under a force or a pressure, on a rough bed.
  struct Pusher {
    PlacedWall* wall;
    double released_at;
    std::optional<double> held_load = std::nullopt;
  };

  void update_ghosts_and_lists();
  bool has_gone_far(const Pusher& pusher, const Chamber& chamber) const;
  void drive_walls(const Chamber& chamber);
  void drive_periods();
  void measure_loading();
  void stretch_box(const Vec3& factors);

  LAMMPS* lmp_;
  LAMMPS_NS::Atom& atom_;
  Powder& powder_;
  const OtherFixes& others_;
  double longest_strain_;
  bool has_committed_ = false;
  Vec3 stretch_{1, 1, 1};  ///< of the box by the solver, since the last commit
  Vec3 stretch_when_released_{1, 1, 1};
  bool has_held_box_ = false;
  std::vector<Pusher> pushers_;
  Loading loading_;
  std::vector<GhostOrigin> ghost_origins_;
};

}  // namespace powderpress
