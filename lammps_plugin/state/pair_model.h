#pragma once

#include <functional>
#include <vector>

#include "law/contact_law.h"
#include "law/material_table.h"

namespace powderpress {

/// What pair_style gran/epb and pair_coeff have been told, and what follows from it for a run.
struct PairModel {
  MaterialTable materials;
  ContactLaw law;
  double damping_ratio = 0;

  std::vector<double> largest_radius;  ///< by type, as the neighbour lists allow for it
  double largest_cutoff = 0;
  double least_length_scale = 0;

  /// Whether LAMMPS has to say which pairs may interact. If not, a quicker search finds them.
  bool uses_lists = false;

  /// In a run's set-up, replaces the pair forces and their tallies by those of the present cells.
  std::function<void()> renew_forces;

  bool has_run = false;
  bool restart_had_history = false;

  bool must_have_history() const { return has_run || restart_had_history; }
};

}  // namespace powderpress
