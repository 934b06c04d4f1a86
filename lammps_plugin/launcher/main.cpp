// Stands in for lmp where LAMMPS lacks the PLUGIN package: it is linked to liblammps, and enters
// the styles into LAMMPS's tables itself.

#include <mpi.h>

#include <cstdio>
#include <string_view>

#include "command.h"
#include "exceptions.h"
#include "force.h"
#include "host/host_check.h"
#include "input.h"
#include "lammps.h"
#include "modify.h"
#include "plugin.h"

namespace {

using LAMMPS_NS::LAMMPS;

template <class Table, class Factory>
void enter(Table& table, const char* name, Factory factory) {
  // By way of the generic function pointer, as the factories differ only in their pointers' types.
  table[name] =
      reinterpret_cast<typename Table::mapped_type>(reinterpret_cast<void (*)()>(factory));
}

void add_styles(LAMMPS& lmp);

/// LAMMPS's clear command makes new tables. Built-in commands cannot be replaced, so the styles
/// are entered again by this one.
struct Reload : LAMMPS_NS::Command {
  using Command::Command;
  void command(int /*narg*/, char** /*arg*/) override { add_styles(*lmp); }
};

void add_styles(LAMMPS& lmp) {
  for (const powderpress::StyleRecord& style : powderpress::style_records()) {
    const std::string_view kind = style.kind;
    if (kind == "pair") enter(*lmp.force->pair_map, style.name, style.factory.plain);
    if (kind == "command") enter(*lmp.input->command_map, style.name, style.factory.plain);
    if (kind == "fix") enter(*lmp.modify->fix_map, style.name, style.factory.with_arguments);
    if (kind == "compute")
      enter(*lmp.modify->compute_map, style.name, style.factory.with_arguments);
  }
  (*lmp.input->command_map)["powderpress"] = [](LAMMPS* host) -> LAMMPS_NS::Command* {
    return new Reload(host);
  };
}

int run(int argc, char** argv) {
  try {
    LAMMPS lmp(argc, argv, MPI_COMM_WORLD);
    if (!powderpress::host_matches(&lmp)) return 1;
    add_styles(lmp);
    lmp.input->file();
    return 0;
  } catch (const LAMMPS_NS::LAMMPSAbortException& error) {
    return MPI_Abort(error.get_universe(), 1);
  } catch (const LAMMPS_NS::LAMMPSException&) {
    return 1;  // LAMMPS has printed it
  } catch (const std::exception& error) {
    std::fprintf(stderr, "ERROR: %s\n", error.what());
    return MPI_Abort(MPI_COMM_WORLD, 1);
  }
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const int status = run(argc, argv);
  MPI_Finalize();
  return status;
}
