#pragma once

#include "walls/mesh/mesh.h"

namespace powderpress {

/// Makes one body of closed ones that lie face to face, as an insert does in its casing. If they do
/// not cover each other's faces exactly, they are left as they are.
Mesh without_inner_faces(Mesh mesh);

}  // namespace powderpress
