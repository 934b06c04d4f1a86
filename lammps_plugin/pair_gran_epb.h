#pragma once

#include <array>
#include <vector>

#include "bed/contact.h"
#include "coefficients.h"
#include "pair.h"

namespace powderpress {

class FixEpbPowder;

/// pair_style gran/epb; see docs/commands/pair_gran_epb.md.
class PairGranEpb : public LAMMPS_NS::Pair {
 public:
  /// The instance in use, alone or within a hybrid style, or null.
  static PairGranEpb* find(LAMMPS* lmp);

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

  const MaterialTable& materials() const { return materials_; }
  const ContactLaw& law() const { return law_; }
  double damping_ratio() const { return damping_ratio_; }
  double largest_cutoff() const { return largest_cutoff_; }

  /// Collective. Fails if a particle has outgrown the cutoffs, as under fix adapt.
  void check_growth() const;

 private:
  void allocate();
  void apply(const Coefficients& coefficients, int i, int j);
  void check_settings() const;
  void check_point_particles() const;
  void attach_history();
  void find_largest_radii();
  void fit_skin(double radius);
  double damping_force_of(const Contact& contact, double ratio) const;

  MaterialTable materials_;
  ContactLaw law_;
  double damping_ratio_ = 0;

  FixEpbPowder* powder_ = nullptr;
  bool has_history_ = false;
  bool restart_had_history_ = false;
  bool warned_of_radius_ = false;
  bool hinted_timestep_ = false;
  std::vector<double> largest_radius_;  ///< by type
  double largest_cutoff_ = 0;
  std::array<double, 8> single_values_{};
};

}  // namespace powderpress
