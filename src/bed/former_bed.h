#pragma once

#include <map>
#include <string>
#include <vector>

#include "bed/contact.h"
#include "support/communicator.h"

namespace powderpress {

/// What has become of a bed's history, now that the bed is made of something else.
struct Alteration {
  std::vector<std::string> causes;  ///< none if it does not matter
  double flats = 0;                 ///< that now have another force
};

/// What a bed was made of when it got its history. A contact remembers only its largest overlap and
/// whether it has stayed closed, so with other coefficients it acts as if it had always had those.
class FormerBed {
 public:
  FormerBed() = default;
  FormerBed(MaterialTable materials, ContactLaw law);
  explicit FormerBed(const Bed& bed);

  /// Collective. Flats as small as those of a poured bed do not count, nor do those that bear the
  /// same force as before, as one that is still yielding does with any toughness.
  Alteration compare(const Bed& bed, const ContactSet& contacts, Communicator& ranks);

 private:
  struct Particle {
    Key key;
    int type;
    double radius;
  };

  bool has_same_coefficients(const Bed& bed) const;
  Particle former(const Bed& bed, int i) const;
  double flats_of_resized(const Bed& bed) const;
  unsigned changes_to(const Bed& bed, const Contact& contact) const;

  MaterialTable materials_;
  ContactLaw law_;
  std::map<int, std::vector<Interface>> walls_;  ///< by ID
  std::vector<Particle> particles_;
  double checksum_ = 0;  ///< of the owned particles' types and radii
};

}  // namespace powderpress
