// The entry point that LAMMPS calls when it loads powderpressplugin.so.

#include "plugin.h"

#include "host/host_check.h"
#include "styles/amendments.h"
#include "styles/compute_epb_atom.h"
#include "styles/compute_epb_conduct.h"
#include "styles/compute_epb_contacts.h"
#include "styles/compute_epb_damage.h"
#include "styles/compute_epb_fabric.h"
#include "styles/compute_epb_press.h"
#include "styles/compute_epb_stats.h"
#include "styles/fill_epb.h"
#include "styles/fix_box_epb.h"
#include "styles/fix_epb_history.h"
#include "styles/fix_quasistatic.h"
#include "styles/fix_record_epb.h"
#include "styles/fix_wall_epb.h"
#include "styles/pair_gran_epb.h"
#include "styles/press_epb.h"

namespace powderpress {
namespace {

/// A deck that names none of these styles has LAMMPS's commands untouched.
LAMMPS* amended(void* handle) {
  auto* lmp = static_cast<LAMMPS*>(handle);
  amend_commands(lmp);
  return lmp;
}

template <class Style, class Base>
void* make(void* lmp) {
  return static_cast<Base*>(new Style(amended(lmp)));
}

template <class Style, class Base>
void* make_from(void* lmp, int narg, char** arg) {
  return static_cast<Base*>(new Style(amended(lmp), narg, arg));
}

StyleRecord style(const char* kind, const char* name, const char* info,
                  StyleRecord::Factory factory) {
  return {nullptr, kind, name, info, "the powderpress developers", factory, nullptr};
}

template <class Style>
StyleRecord fix(const char* name, const char* info) {
  StyleRecord::Factory factory{};
  factory.with_arguments = make_from<Style, LAMMPS_NS::Fix>;
  return style("fix", name, info, factory);
}

template <class Style>
StyleRecord compute(const char* name, const char* info) {
  StyleRecord::Factory factory{};
  factory.with_arguments = make_from<Style, LAMMPS_NS::Compute>;
  return style("compute", name, info, factory);
}

}  // namespace

std::vector<StyleRecord> style_records() {
  return {style("pair", "gran/epb", "elasto-plastic bonded contacts",
                {make<PairGranEpb, LAMMPS_NS::Pair>}),
          fix<FixWallEpb>("wall/epb", "dies and punches"),
          fix<FixBoxEpb>("box/epb", "periodic lengths under stress control"),
          fix<FixQuasistatic>("quasistatic", "static equilibrium at each step"),
          fix<FixRecordEpb>("record/epb", "run folders for reports"),
          fix<FixEpbHistory>(FixEpbHistory::kStyle, "contact history (internal)"),
          compute<ComputeEpbAtom>("epb/atom", "per-particle coordination and bonded area"),
          compute<ComputeEpbConduct>("epb/conduct", "conductivity, tortuosity and percolation"),
          compute<ComputeEpbContacts>("epb/contacts", "the state of each contact"),
          compute<ComputeEpbDamage>("epb/damage", "bonded area lost since the peak load"),
          compute<ComputeEpbFabric>("epb/fabric", "orientation of contacts and forces"),
          compute<ComputeEpbPress>("epb/press", "relative density and pressures"),
          compute<ComputeEpbStats>("epb/stats", "coordination and bonding of a bed"),
          style("command", "fill/epb", "ballistic deposition", {make<FillEpb, LAMMPS_NS::Command>}),
          style("command", "press/epb", "the stages of a tablet press",
                {make<PressEpb, LAMMPS_NS::Command>})};
}

}  // namespace powderpress

extern "C" [[gnu::visibility("default")]] void lammpsplugin_init(void* lmp, void* handle,
                                                                 void* register_function) {
  if (!powderpress::host_matches(lmp)) return;
  const auto register_style =
      reinterpret_cast<void (*)(powderpress::StyleRecord*, void*)>(register_function);
  for (powderpress::StyleRecord& record : powderpress::style_records()) {
    record.lammps_version = static_cast<powderpress::LAMMPS*>(lmp)->version;
    record.handle = handle;
    register_style(&record, lmp);
  }
}
