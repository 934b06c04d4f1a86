#pragma once

#include <array>
#include <memory>
#include <set>
#include <string>

#include "bed/lone_pair.h"
#include "pair.h"
#include "state/powder.h"
#include "styles/coefficients.h"

namespace powderpress {

/// pair_style gran/epb; see docs/commands/pair_gran_epb.md.
class PairGranEpb : public LAMMPS_NS::Pair {
 public:
  explicit PairGranEpb(LAMMPS* lmp);
  ~PairGranEpb() override;

  void settings(int narg, char** arg) override;
  void coeff(int narg, char** arg) override;
  void init_style() override;
  double init_one(int i, int j) override;
  void setup() override;
  void compute(int eflag, int vflag) override;
  double single(int i, int j, int itype, int jtype, double rsq, double factor_coul,
                double factor_lj, double& fforce) override;

  void write_restart(FILE* file) override { write_restart_settings(file); }
  void read_restart(FILE* file) override { read_restart_settings(file); }
  void write_restart_settings(FILE* file) override;
  void read_restart_settings(FILE* file) override;

 private:
  void allocate();
  void apply(const Coefficients& coefficients, int i, int j);
  void check_change_of_pores(int type, const Material& next) const;
  void check_settings() const;
  void check_point_particles() const;
  void attach_history();
  void find_largest_radii();
  void fit_skin(double radius);
  void check_weighing() const;
  void commit_and_compute();
  void for_each_pair_tile(const TileVisit& visit) const;
  void apply_forces(const ContactTile& tile);
  void tally(const ContactTile& tile);
  void tell_tally_computes(const Contact& contact, const Vec3& force);
  void tally_cells();
  void renew_forces();
  ContactTile::Column<double> dashpots_of(const ContactTile& tile) const;

  std::shared_ptr<Powder> powder_;
  PairModel model_;
  Roster<PairModel>::Seat seat_;

  std::set<std::string> warned_of_computes_;
  bool warned_of_radius_ = false;
  bool hinted_timestep_ = false;
  std::vector<std::array<Vec3, 2>> applied_in_setup_;  ///< with pores: force and torque, by atom
  std::array<int, 2> tallied_{};                       ///< the flags of the last compute()
  LonePair lone_pair_;
  std::array<double, 8> single_values_{};
};

}  // namespace powderpress
