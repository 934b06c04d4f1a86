#pragma once

// Settings and computes of LAMMPS that would go wrong quietly with pair_style gran/epb.

#include <set>
#include <string>

#include "compute.h"
#include "host/messages.h"
#include "law/material_table.h"

namespace powderpress {

/// Collective. Refuses each by name, or warns of what it leaves out unless it is among the
/// `warned`.
void check_lammps_features(LAMMPS* lmp, const MaterialTable& materials,
                           std::set<std::string>& warned);

/// LAMMPS's tally computes are told of a pair's force as a multiple of a vector. Whether one uses
/// nothing but their product, and so can be told of a force that is not along the line of centres.
bool tallies_any_force(const LAMMPS_NS::Compute& compute);

}  // namespace powderpress
