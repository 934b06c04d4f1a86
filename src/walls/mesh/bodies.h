#pragma once

#include <utility>

#include "walls/mesh/mending.h"

namespace powderpress {

/// The released name of mended().
inline Mesh without_inner_faces(Mesh mesh) { return mended(std::move(mesh)); }

}  // namespace powderpress
