#pragma once

#include "bed/terms/packing.h"
#include "bed/terms/term.h"

namespace powderpress {

/// Resistance to rolling; law/rolling.h has the equations. A record is the couple over the
/// effective radius.
struct RollingTerm : ContactTerm<RollingTerm, Vec3> {
  static constexpr int kFirstFormat = 3;
  static constexpr std::array kKeywords{Keyword{"mu_roll", kNonNegative,
                                                field_of<&Material::rolling_friction>,
                                                Keyword::kPlain, &Coating::rolling_friction}};

  static bool is_on(const Material& material) { return material.rolling_friction > 0; }
  static bool acts(const Bed& bed);

  static constexpr bool kSlides = true;
  static constexpr Vec3 kLost{};

  static Vec3 swapped(const Vec3& couple) { return -couple; }
  static Vec3& held(Vec3& couple) { return couple; }
  static Vec3 unpacked(const double* v) { return {v[0], v[1], v[2]}; }
  static std::array<double, 3> packed(const Vec3& v) { return {v.x, v.y, v.z}; }

  struct Memory {
    std::vector<Vec3> couples;
    std::vector<Vec3> committed_couples;

    // Released names, which a new term needs none of.
    Vec3 couple(int record) const {
      return find_record(couples, record) != nullptr ? couples[record] : Vec3{};
    }
    void couple_last(const Vec3& couple);
    int packed_size_of_couples() const { return Packing<RollingTerm>::size(*this); }
    int pack_couples(double* buffer) const { return Packing<RollingTerm>::pack(*this, buffer); }
    int unpack_couples(const double* buffer) { return Packing<RollingTerm>::unpack(buffer, *this); }
  };

  struct Rows {
    std::vector<Vec3> couples;
    std::vector<double> rolling_friction;
  };

  struct Tile {
    TileColumns::ShearColumn rolling;

    /// Follows ContactTile::measure().
    Slip roll(const ContactSet& contacts, const Configuration& where, int k) const;

    /// A released name. ContactTile::respond() includes it.
    void resist_rolling(const Bed& bed, const ContactSet& contacts, const Configuration& where);
  };

  static constexpr auto kInMemory = &Memory::couples;
  static constexpr auto kCommitted = &Memory::committed_couples;
  static constexpr auto kInRows = &Rows::couples;

  static void move_row(int from, int to, Rows& rows) {
    rows.couples[to] = rows.couples[from];
    rows.rolling_friction[to] = rows.rolling_friction[from];
  }

  static void freeze(const Bed& bed, int begin, int end, ContactSet& contacts);
  static void resist(const ContactSet& contacts, const Configuration& where, ContactTile& tile);

  template <class Base>
  struct View : Base {
    using Base::Base;

    bool resists_rolling() const { return !this->set_.couples.empty(); }

    /// Its force is the couple over the effective radius.
    Shear rolling() const { return resists_rolling() ? this->tile_.rolling[this->k_] : Shear{}; }

    /// On the first particle. The second has the opposite.
    Vec3 couple() const {
      if (!resists_rolling() || this->is_remote()) return {};
      return this->set_.radius[this->row_] * this->tile_.rolling.force[this->k_];
    }

    double energy() const { return Base::energy() + rolling().energy(); }
    Vec3 torque_on(int particle) const {
      return Base::torque_on(particle) + (particle == this->first() ? couple() : -couple());
    }
  };

  template <class Contact>
  static Vec3 record_of(const Contact& contact) {
    return contact.rolling().force;
  }
};

}  // namespace powderpress
