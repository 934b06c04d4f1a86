#include "bed/validity.h"

#include "bed/contact.h"

namespace powderpress {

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
    if (contact.overlap() > 2 * radius) note(found.engulfed, contact.overlap());
    if (contact.contact_radius() > radius) note(found.too_wide, contact.contact_radius());
  });
  return found;
}

}  // namespace powderpress
