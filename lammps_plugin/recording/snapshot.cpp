#include "recording/snapshot.h"

#include <algorithm>

#include "bed/cells.h"
#include "comm.h"
#include "domain.h"
#include "host/atom_access.h"
#include "host/output_file.h"
#include "recording/measurements.h"
#include "statistics/bed_statistics.h"
#include "statistics/fabric.h"

namespace powderpress {
namespace {

std::string box_bounds(const LAMMPS_NS::Domain& domain) {
  const bool tilted = domain.triclinic != 0;
  std::string bounds = tilted ? "ITEM: BOX BOUNDS xy xz yz" : "ITEM: BOX BOUNDS";
  for (const int periodic : domain.periodicity) bounds += periodic != 0 ? " pp" : " ff";
  const std::array tilts{domain.xy, domain.xz, domain.yz};
  for (int axis = 0; axis < 3; ++axis) {
    bounds +=
        "\n" +
        (tilted ? join(std::array{domain.boxlo_bound[axis], domain.boxhi_bound[axis], tilts[axis]},
                       " ")
                : join(std::array{domain.boxlo[axis], domain.boxhi[axis]}, " "));
  }
  return bounds + "\n";
}

/// In the text format of LAMMPS's dump custom or dump local.
template <class Row>
void write_dump(LAMMPS* lmp, const std::filesystem::path& path, LAMMPS_NS::bigint step,
                const char* item, const std::string& columns, const std::vector<Row>& rows) {
  const double total = MpiCommunicator(lmp->world).sum_of(static_cast<double>(rows.size()));
  const OutputFile file(lmp, path);
  file.replace(text("ITEM: TIMESTEP\n", step, "\nITEM: NUMBER OF ", item, "\n", digits(total), "\n",
                    box_bounds(*lmp->domain), "ITEM: ", item, " ", columns, "\n"));
  std::string lines;
  for (const Row& row : rows) lines += join(row, " ") + "\n";
  file.append_from_all(lines);
}

constexpr const char* kParticleColumns =
    "id type radius x y z coordination bonded_area pxx pyy pzz pxy pxz pyz";
constexpr const char* kPoreColumns = " porosity pore_pressure";
using ParticleRow = std::vector<double>;

std::vector<ParticleRow> particle_rows(LAMMPS* lmp, const Powder& powder, int group) {
  const Bed& bed = powder.bed();
  const ContactSet& contacts = powder.contact_set();
  const auto particles = ParticleStatistics::of(bed, contacts, ContactRange::all(contacts));
  const std::vector<double> damage = damage_of_particles(bed, contacts);
  std::vector<ParticleRow> rows;
  for (int i = 0; i < bed.owned; ++i) {
    if ((bed.groups[i] & group) == 0) continue;
    const Vec3& centre = bed.configuration.position[i];
    const ParticleStatistics& particle = particles[i];
    ParticleRow row{static_cast<double>(bed.id[i]),
                    bed.type[i] + 1.0,
                    bed.configuration.radius[i],
                    centre.x,
                    centre.y,
                    centre.z,
                    particle.coordination,
                    particle.bonded_area};
    for (const double stress : particle.stress) row.push_back(stress * pressure_unit(lmp));
    if (bed.materials->has_pores()) {
      const CellReading cell = CellReading::of(bed, i);
      row.insert(row.end(), {cell.porosity, cell.pressure * pressure_unit(lmp)});
    }
    row.push_back(damage[i]);
    rows.push_back(row);
  }
  return rows;
}

std::string fabric_as_json(const Fabric& fabric) {
  std::string bins;
  for (const Fabric::Bin& bin : fabric.bins) {
    bins +=
        text(bins.empty() ? "[" : ", [",
             join(std::array{bin.theta, bin.normals, bin.force, bin.normals_per_angle}, ", "), "]");
  }
  return text(R"({"normals": [)", join(fabric.normals, ", "), R"(], "force": [)",
              join(fabric.force, ", "), R"(], "normals_per_angle": [)",
              join(fabric.normals_per_angle, ", "), R"(], "mean_force": )",
              digits(fabric.mean_force), R"(, "bins": [)", bins, "]}");
}

/// The middle, the bottom and the top of each upright column of a grid.
std::string chamber_as_csv(const Chamber& chamber) {
  constexpr double kAlongLongerSide = 72;
  const Bounds footprint = chamber.footprint().value();
  const Vec3 sides = footprint.sides();
  const auto count = [&](double side) {
    return std::max(
        8, static_cast<int>(std::round(kAlongLongerSide * side / std::max(sides.x, sides.y))));
  };
  std::string lines = "x,y,bottom,top\n";
  for (int i = 0; i < count(sides.x); ++i) {
    for (int j = 0; j < count(sides.y); ++j) {
      const double x = footprint.low.x + sides.x * (i + 0.5) / count(sides.x);
      const double y = footprint.low.y + sides.y * (j + 0.5) / count(sides.y);
      const auto [bottom, top] = chamber.column_at(x, y);
      lines += join(std::array{x, y, bottom, top}, ",") + "\n";
    }
  }
  return lines;
}

void write_chamber(LAMMPS* lmp, const Chamber& chamber, const std::filesystem::path& path) {
  const bool is_first = lmp->comm->me == 0;
  if (chamber.volume() && chamber.perimeter() > 0 && !chamber.is_round())
    return OutputFile(lmp, path).replace(is_first ? chamber_as_csv(chamber) : "");
  std::error_code not_there;
  if (is_first)
    std::filesystem::remove(path, not_there);  // that of an earlier snapshot of this step
}

}  // namespace

void write_snapshot(LAMMPS* lmp, Powder& powder, int group, const std::filesystem::path& folder,
                    LAMMPS_NS::bigint step, const std::string& stage) {
  const SnapshotFiles files(folder, step);
  write_dump(
      lmp, files.particles, step, "ATOMS",
      text(kParticleColumns, powder.bed().materials->has_pores() ? kPoreColumns : "", " damage"),
      particle_rows(lmp, powder, group));
  write_dump(lmp, files.contacts, step, "ENTRIES", kContactColumns, contact_rows(powder, group));
  write_chamber(lmp, powder.walls.chamber(), files.chamber);
  const Fabric fabric = Fabric::of(powder.bed(), powder.contact_set(), group, Fabric::kDefaultBins,
                                   powder.communicator());
  // Last, so that a snapshot that is listed is whole.
  OutputFile(lmp, folder / "snapshots.jsonl")
      .append(text(R"({"step": )", step, R"(, "stage": ")", stage, R"(", "fabric": )",
                   fabric_as_json(fabric), "}\n"));
}

}  // namespace powderpress
