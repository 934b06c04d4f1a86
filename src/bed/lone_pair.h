#pragma once

#include "bed/contact.h"

namespace powderpress {

/// Two particles as a bed of their own, for a host that asks about one pair at a time.
class LonePair {
 public:
  struct End {
    Vec3 centre;
    double radius;
    int type;
    Key key;
    Cell cell;
  };

  /// Calls visit(Contact), unless they are too far apart to act on each other. `memory` is that of
  /// the first, and neither has turned since the last commit.
  template <class Visit>
  void evaluate(const MaterialTable& materials, const ContactLaw& law, ContactMemory& memory,
                const End& first, const End& second, Visit visit) {
    bed_.owned = 1;
    bed_.materials = &materials;
    bed_.law = &law;
    bed_.memory = &memory;
    bed_.type = {first.type, second.type};
    bed_.key = {first.key, second.key};
    bed_.neighbours = {1, &kFirst, &kCount, &kList};
    bed_.configuration.position = {first.centre, second.centre};
    bed_.configuration.radius = {first.radius, second.radius};
    bed_.configuration.cells = {first.cell, second.cell};
    bed_.configuration.rotation.resize(2);
    contacts_.collect(bed_);
    for_each_contact(bed_, contacts_, ContactRange::all(contacts_), visit);
  }

 private:
  static constexpr int kFirst = 0;
  static constexpr int kSecond = 1;
  static constexpr int kCount = 1;
  static constexpr const int* kList = &kSecond;

  Bed bed_;
  ContactSet contacts_;
};

}  // namespace powderpress
