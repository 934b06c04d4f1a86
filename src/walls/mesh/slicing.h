#pragma once

#include <optional>

#include "walls/bore.h"
#include "walls/mesh/mesh.h"

namespace powderpress {

/// The space along z that the fronts of the facets close in. Nothing, if they do so at no height.
std::optional<Bore> find_bore(const Mesh& mesh);

}  // namespace powderpress
