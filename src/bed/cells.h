#pragma once

#include "bed/contact_set.h"

namespace powderpress {

/// Works out the cells of the owned particles as `where` places them, and stores them there. The
/// caller must then copy them to their ghosts. Without pores there are none.
void press_cells(const Bed& bed, const ContactSet& contacts, Configuration& where);

/// The law of an owned particle's cell. Its material must have pores.
inline CellLaw cell_law(const Bed& bed, int particle, double unit = 1) {
  return {*bed.materials->pores(bed.type[particle]), bed.memory[particle].closure, unit};
}

/// What a cell adds to the normal force of a wall, and two cells to that of a pair.
inline double push_on_wall(const Cell& cell, double distance) {
  return cell.pressure * face_area(cell.radius, distance);
}

inline double push_between(const ContactSet& contacts, const Configuration& where, int first,
                           int second, double distance) {
  const auto push_of = [&](int own, int other) {
    const Cell& cell = where.cells[own];
    if (cell.pressure == 0) return 0.0;
    const FacePlane plane(contacts.solid_radius[own], contacts.solid_radius[other]);
    return cell.pressure * face_area(cell.radius, plane.height(distance)) * plane.slope(distance);
  };
  return push_of(first, second) + push_of(second, first);
}

/// The energy of an owned particle's cell, with the work of closing it since the last commit.
double cell_energy(const Bed& bed, const Configuration& where, int particle);

/// An owned particle's cell, for output; all zero if it has none.
struct CellReading {
  double porosity = 0;  ///< the share of the cell that is not solid
  double pressure = 0;

  static CellReading of(const Bed& bed, int particle);
};

}  // namespace powderpress
