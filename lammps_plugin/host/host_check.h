#pragma once

namespace powderpress {

/// Whether this LAMMPS is of the kind that the plugin was compiled for, and was launched with its
/// own MPI. If not, says why. If so, it answers POWDERPRESS_DESCRIBE, for `powderpress info`.
/// It uses LAMMPS's C interface only, as the layout of its classes is what is in doubt.
bool host_matches(void* lmp);

}  // namespace powderpress
