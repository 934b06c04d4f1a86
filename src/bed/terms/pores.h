#pragma once

#include "bed/terms/packing.h"
#include "bed/terms/term.h"

namespace powderpress {

/// The push of cells on the faces between them, and what it does to the flats there. law/pores.h
/// and law/backing.h have the equations, and bed/cells.h works out the cells.
struct PoreTerm : ContactTerm<PoreTerm, Backing> {
  template <double Pores::*Field>
  static double& pore(Material& material) {
    return (*material.pores).*Field;
  }

  static constexpr int kFirstFormat = 2;
  static constexpr int kLatestFormat = 7;
  static constexpr const char* kSwitch = "pores";
  static constexpr std::array kKeywords{
      Keyword{"porosity", kPorosityRange, pore<&Pores::porosity>},
      Keyword{"pore_strength", kPositive, pore<&Pores::strength>, Keyword::kStress},
      Keyword{"pore_onset", kOnsetRange, pore<&Pores::onset>},
      Keyword{"bulk", kPositive, pore<&Pores::bulk>, Keyword::kStress},
      Keyword{"cell_fill", kFillRange, pore<&Pores::fill>, Keyword::kPlain, nullptr, 4},
      Keyword{"nesting", kNestingRange, pore<&Pores::nesting>, Keyword::kPlain, nullptr, 6},
      Keyword{"bond_growth", kBondGrowthRange, pore<&Pores::bond_growth>, Keyword::kPlain, nullptr,
              7}};

  static bool is_on(const Material& material) { return material.pores.has_value(); }
  static void turn_on(Material& material) { material.pores = material.default_pores(); }
  static bool acts(const Bed& bed);

  static bool matters(const Backing& backing) { return backing.matters(); }
  static std::array<double, 2> packed(const Backing& b) { return {b.load, b.densification}; }
  static Backing unpacked(const double* v) {
    return {static_cast<float>(v[0]), static_cast<float>(v[1])};
  }

  struct Memory {
    std::vector<Backing> backings;
    double closure = 0;  ///< the pore strain of the particle's cell, by its released name
    SharedPores shared_pores;

    double pore_strain() const { return closure; }
    double pore_level() const { return closure - shared_pores.lead; }  ///< see CellLaw

    // Released names, which a new term needs none of.
    Backing backing(int record) const {
      return find_record(backings, record) != nullptr ? backings[record] : Backing{};
    }
    void back_last(const Backing& backing);
    int packed_size_of_pores() const { return Packing<PoreTerm>::size(*this); }
    int pack_pores(double* buffer) const { return Packing<PoreTerm>::pack(*this, buffer); }
    int unpack_pores(const double* buffer) { return Packing<PoreTerm>::unpack(buffer, *this); }
  };

  struct Rows {
    std::vector<Backing> backings;
  };

  struct Tile {};

  static constexpr auto kInMemory = &Memory::backings;
  static constexpr std::array<double Memory::*, 1> kOfParticle{&Memory::closure};
  static constexpr auto kInRows = &Rows::backings;

  template <class AnyMemory, class Visit>
  static void for_each_later_value(AnyMemory& memory, int format, Visit visit) {
    if (format < 6) return;
    visit(memory.shared_pores.share);
    visit(memory.shared_pores.ease);
    visit(memory.shared_pores.lead);
  }

  static void commit(const Bed& bed, const ContactSet& contacts);
  static void freeze(const Bed& bed, int begin, int end, ContactSet& contacts);
  static void push(const ContactSet& contacts, const Configuration& where, ContactTile& tile);

  template <class Base>
  struct View : Base {
    using Base::Base;

    /// What a commit would store now.
    Backing backing() const {
      Backing backing = this->set_.backings[this->row_];
      if (this->overlap() <= this->set_.max_overlap[this->row_]) return backing;
      const double own = densification_at(this->first());
      const double both = this->at_wall() ? own : (own + densification_at(this->second())) / 2;
      backing.raise_to({static_cast<float>(this->push_of_cells()), static_cast<float>(both)});
      return backing;
    }

   private:
    double densification_at(int particle) const {
      const auto& bed = this->bed_;
      const double strain = bed.configuration.cells[particle].pore_strain();
      return strain > 0 ? densification(*bed.materials->pores(bed.type[particle]), strain) : 1;
    }
  };

  template <class Contact>
  static Backing record_of(const Contact& contact) {
    return contact.backing();
  }
};

}  // namespace powderpress
