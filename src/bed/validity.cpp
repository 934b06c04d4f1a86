#include "bed/validity.h"

#include "bed/contact.h"

namespace powderpress {
namespace {

/// A porous particle may sink into another as far as their solids let it.
bool is_engulfed(const Contact& contact, const ContactSet& contacts) {
  if (contact.at_wall() || contacts.solid_radius.empty())
    return contact.overlap() > 2 * contact.smaller_radius();
  const std::vector<double>& solid = contacts.solid_radius;
  return contact.distance() < std::abs(solid[contact.first()] - solid[contact.second()]);
}

}  // namespace

Suspects find_suspects(const Bed& bed, const ContactSet& contacts,
                       const std::vector<bool>& examine_wall) {
  Suspects found;
  for_each_contact(bed, contacts, ContactRange::all(contacts), [&](const Contact& contact) {
    const double radius = contact.smaller_radius();
    // No contact is as wide as its particle before the overlap is a third of the radius.
    if (contact.overlap() < radius / 3) return;
    if (contact.at_wall() && !examine_wall[contact.face().wall]) return;
    const auto note = [&](std::optional<Suspect>& kind, double value) {
      const int partner = contact.at_wall() ? contact.face().wall : contact.second();
      if (!kind) kind = Suspect{contact.first(), partner, contact.at_wall(), value};
    };
    if (!contact.at_wall() && contact.distance() < 1e-9 * radius) note(found.coincident, 0);
    if (is_engulfed(contact, contacts)) note(found.engulfed, contact.overlap());
    if (contact.at_wall() && contact.distance() < 0 && bed.materials->has_pores())
      note(found.squeezed_out, contact.overlap());
    // Cells stand for what the flats of a particle do to each other.
    if (contact.contact_radius() > radius && contact.interface().cell_range == 0)
      note(found.too_wide, contact.contact_radius());
  });
  return found;
}

}  // namespace powderpress
