#pragma once

// Materials as restart files and run folders hold them.

#include "host/restart_record.h"
#include "law/material_table.h"

namespace powderpress {

void write_materials(const MaterialTable& materials, RestartWriter& record);
MaterialTable read_materials(RestartReader& record);

/// In the deck's units.
std::string materials_as_json(LAMMPS* lmp, const MaterialTable& materials);

}  // namespace powderpress
