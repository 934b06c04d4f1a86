#include "styles/coefficients.h"

#include <map>

#include "bed/terms/list.h"
#include "host/atom_access.h"

namespace powderpress {
namespace {

/// The words of one pair_coeff command.
class GivenKeywords {
 public:
  explicit GivenKeywords(Arguments& arguments) : arguments_(arguments) {
    do {
      if (!accept_any()) arguments.reject_keyword(listed(all_keywords()));
    } while (!arguments.done());
  }

  bool has_material() const {
    return std::any_of(kFlatKeywords.begin(), kFlatKeywords.end(),
                       [&](const Keyword& keyword) { return number(keyword.name).has_value(); });
  }

  Coating coating() const {
    if (number("KIc") && number("omega")) arguments_.reject("give KIc or omega, not both");
    if (number("Gp") && !number("omega")) arguments_.reject("Gp needs omega, which is missing");
    Coating coating;
    coating.toughness = value_of("KIc", Keyword::kStress);
    if (const std::optional<double> omega = number("omega"))
      coating.fracture_energy = 2 * *omega + number("Gp").value_or(0);
    ContactTerms::for_each_keyword([&](auto term, const Keyword& keyword) {
      if (keyword.in_coating != nullptr) {
        coating.*keyword.in_coating = value_of(keyword.name, keyword.unit);
      } else if (!has_material() && (number(keyword.name) || switch_of(term.kSwitch))) {
        arguments_.reject(
            text(term.kSwitch != nullptr ? term.kSwitch : "these keywords",
                 " are part of a material, so give them with E, nu, kappa, m and KIc"));
      }
    });
    return coating;
  }

  Material material() const {
    const Coating surface = coating();
    Material material;
    for (const Keyword& keyword : kFlatKeywords) {
      if (!number(keyword.name))
        arguments_.reject(text(keyword.name, " is missing; it must be ", keyword.range.describe()));
      keyword.in(material) = *value_of(keyword.name, keyword.unit);
    }
    if (!surface.toughness && !surface.fracture_energy)
      arguments_.reject(text("KIc (or omega) is missing; it must be ", kNonNegative.describe()));
    material.fracture_energy = surface.fracture_energy.value_or(0);
    if (surface.toughness) material.set_toughness(*surface.toughness);
    ContactTerms::for_each([&](auto term) { add_term(term, material); });
    return material;
  }

 private:
  static std::vector<std::string> all_keywords() {
    std::vector<std::string> names{"E", "nu", "kappa", "m", "KIc", "omega", "Gp"};
    ContactTerms::for_each([&](auto term) {
      if (term.kSwitch != nullptr) names.emplace_back(term.kSwitch);
      for (const Keyword& keyword : term.kKeywords) names.emplace_back(keyword.name);
    });
    return names;
  }

  bool accept_any() {
    bool is_known = false;
    const auto accept = [&](const char* name, auto read) {
      if (is_known || !arguments_.accept(name)) return;
      if (given_.count(name) > 0) arguments_.reject(text(name, " is given twice"));
      given_[name] = read();
      is_known = true;
    };
    const auto accept_number = [&](const char* name, Range range) {
      accept(name, [&] { return arguments_.number(name, range); });
    };
    for (const Keyword& keyword : kFlatKeywords) accept_number(keyword.name, keyword.range);
    for (const char* name : {"KIc", "omega", "Gp"}) accept_number(name, kNonNegative);
    ContactTerms::for_each([&](auto term) {
      if constexpr (term.kSwitch != nullptr)
        accept(term.kSwitch, [&] { return arguments_.yes_or_no(term.kSwitch) ? 1 : 0; });
      for (const Keyword& keyword : term.kKeywords) accept_number(keyword.name, keyword.range);
    });
    return is_known;
  }

  /// Any of a term's numbers turns it on.
  template <class Term>
  void add_term(Term term, Material& material) const {
    const std::optional<bool> is_wanted = switch_of(term.kSwitch);
    if (is_wanted.value_or(false)) term.turn_on(material);
    for (const Keyword& keyword : term.kKeywords) {
      if (!number(keyword.name)) continue;
      if (!is_wanted.value_or(true))
        arguments_.reject(text(keyword.name, " cannot go with ", term.kSwitch, " no"));
      if (!term.is_on(material)) term.turn_on(material);
      keyword.in(material) = *value_of(keyword.name, keyword.unit);
    }
  }

  std::optional<double> number(const char* name) const {
    const auto found = given_.find(name);
    return found == given_.end() ? std::nullopt : std::optional(found->second);
  }

  std::optional<bool> switch_of(const char* name) const {
    return name != nullptr && number(name) ? std::optional(*number(name) != 0) : std::nullopt;
  }

  /// In the core's units.
  std::optional<double> value_of(const char* name, Keyword::Unit unit) const {
    if (!number(name) || unit == Keyword::kPlain) return number(name);
    return *number(name) / pressure_unit(arguments_.lammps());
  }

  Arguments& arguments_;
  std::map<std::string, double> given_;
};

}  // namespace

Coefficients Coefficients::read(Arguments& arguments) {
  const GivenKeywords given(arguments);
  if (given.has_material()) return {given.material(), {}};
  return {std::nullopt, given.coating()};
}

}  // namespace powderpress
