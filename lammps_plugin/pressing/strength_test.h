#pragma once

#include "press/tablet.h"
#include "pressing/stage.h"

namespace powderpress {

/// What crush and pull have in common: they free a tablet from its walls, tell it from chips and
/// loose powder, and may find it too weak to measure.
class StrengthTest : public Stage {
 protected:
  static constexpr const char* kTabletGroup = "epb_tablet";

  using Stage::Stage;

  bool lead_up() override;

  /// Puts the largest body into kTabletGroup, and withdraws all walls.
  void single_out_tablet();
  void withdraw_walls() const;
  void find_group();

  TabletShape shape() const;
  BondCount bonds(double y = 0) const;

  /// Follows the run's set-up.
  void weigh_chips();
  bool is_heap() const;

  struct Peak {
    double force;    ///< of the platens or the grips
    double tension;  ///< the force across the plane that is to break
    double section;  ///< `force` over the tensile stress
    bool has_broken;
  };

  /// Publishes the chips and the strength, or 0 for that. Returns whether it was measurable.
  bool publish_strength(const Peak& peak);

  int group_ = 0;
  double chips_ = 0;  ///< as a share of the volume

 private:
  bool free_tablet();
};

}  // namespace powderpress
