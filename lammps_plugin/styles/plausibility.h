#pragma once

// Warnings for values that are allowed but probably not meant.

#include "host/messages.h"
#include "law/material.h"

namespace powderpress {

/// Warns of stresses that look like another unit's, and of a material the law was not made for.
void warn_if_implausible(LAMMPS* lmp, const Material& material);

/// Warns of a particle radius that looks like another unit's.
void warn_if_implausible_radius(LAMMPS* lmp, double radius);

/// What to say of a density that looks like another unit's.
std::optional<std::string> doubt_about_density(LAMMPS* lmp, double density);

}  // namespace powderpress
