#pragma once

namespace powderpress {

/// Whether this LAMMPS is of the kind that the plugin was compiled for. If not, says why.
/// It uses LAMMPS's C interface only, as the layout of its classes is what is in doubt.
bool host_matches(void* lmp);

}  // namespace powderpress
