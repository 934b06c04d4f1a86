#pragma once

#include "bed/terms/term.h"

namespace powderpress {

/// Coulomb friction; law/friction.h has the equations. Its rows are there for any term that slides.
struct FrictionTerm : ContactTerm<FrictionTerm, Grip> {
  static constexpr int kFirstFormat = 1;
  static constexpr std::array kKeywords{Keyword{"mu", kNonNegative, field_of<&Material::friction>,
                                                Keyword::kPlain, &Coating::friction}};

  static bool acts(const Bed& bed);

  static constexpr bool kSlides = true;
  static constexpr Grip kLost{{NAN, NAN, NAN}, {}};

  static Grip swapped(const Grip& grip) { return {-grip.anchor, -grip.shear}; }
  static Vec3& held(Grip& grip) { return grip.shear; }
  static Grip unpacked(const double* v) { return {{v[0], v[1], v[2]}, {v[3], v[4], v[5]}}; }
  static std::array<double, 6> packed(const Grip& grip) {
    return {grip.anchor.x, grip.anchor.y, grip.anchor.z, grip.shear.x, grip.shear.y, grip.shear.z};
  }

  struct Memory {
    std::vector<Grip> grips;  ///< one for each contact with friction, else empty
    std::vector<Grip> committed_grips;

    /// For the first contact that has none.
    Grip& add_grip() { return grips.emplace_back(); }
  };

  struct Rows {
    std::vector<FrozenGrip> grips;
  };

  struct Tile {
    TileColumns::SlipColumn slips;
    TileColumns::Column<double> backing;  ///< see Roughness
    TileColumns::ShearColumn shear;

    /// These follow ContactTile::measure().
    Slip slip(const ContactSet& contacts, const Configuration& where, int k) const;
    void measure_slips(const ContactSet& contacts, const Configuration& where);
  };

  static constexpr auto kInMemory = &Memory::grips;
  static constexpr auto kCommitted = &Memory::committed_grips;
  static constexpr auto kInRows = &Rows::grips;

  static Grip stored(const Rows& rows, int row) { return rows.grips[row].grip; }

  // Slip has no meaning for surfaces that were far apart at the last commit, so their friction
  // starts with the next one.
  static void recall(const Recall& contact, const Grip* grip, Rows& rows) {
    rows.grips[contact.row] =
        grip == nullptr || std::isnan(grip->anchor.x)
            ? FrozenGrip()
            : FrozenGrip(contact.interface, {grip->anchor - contact.unwrapping, grip->shear});
  }

  static void resist(const ContactSet& contacts, const Configuration& where, ContactTile& tile);

  template <class Base>
  struct View : Base {
    using Base::Base;

    bool has_friction() const { return !this->set_.grips.empty(); }
    Shear shear() const { return has_friction() ? this->tile_.shear[this->k_] : Shear{}; }
    Vec3 shear_force() const { return has_friction() ? this->tile_.shear.force[this->k_] : Vec3{}; }

    /// That of the shear force, which is the same for both particles.
    Vec3 torque_per_radius() const {
      return (this->distance() / this->touching()) * cross(shear_force(), this->normal());
    }

    double energy() const { return Base::energy() + shear().energy(); }
    Vec3 force() const { return Base::force() + shear_force(); }
    Vec3 torque_on(int particle) const {
      return Base::torque_on(particle) + this->radius_of(particle) * torque_per_radius();
    }
  };

  template <class Contact>
  static Grip record_of(const Contact& contact) {
    return {contact.at_wall() ? contact.centre_in_wall() : contact.normal(), contact.shear_force()};
  }
};

}  // namespace powderpress
