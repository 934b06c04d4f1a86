#include "state/stored_materials.h"

#include "bed/terms/list.h"
#include "host/atom_access.h"
#include "host/output_file.h"

namespace powderpress {
namespace {

static_assert(ContactTerms::kLatestFormat <= kRestartFormat, "a new term needs a new format");

/// Calls visit(member) for each value of a coating that a format has.
template <class Visit>
void for_each_coated(int format, Visit visit) {
  visit(&Coating::toughness);
  visit(&Coating::fracture_energy);
  ContactTerms::for_each_keyword([&](auto term, const Keyword& keyword) {
    if (keyword.in_coating != nullptr &&
        std::max(term.kFirstFormat, keyword.first_format) <= format)
      visit(keyword.in_coating);
  });
}

void write_material(const Material& material, RestartWriter& record) {
  for (const Keyword& keyword : kFlatKeywords) record.put(keyword.of(material));
  record.put(material.fracture_energy);
  ContactTerms::for_each([&](auto term) {
    const bool is_on = term.is_on(material);
    if (term.kSwitch != nullptr) record.put(is_on ? 1 : 0);
    for (const Keyword& keyword : term.kKeywords) record.put(is_on ? keyword.of(material) : 0);
  });
}

/// What a file's format lacks has its default.
Material read_material(RestartReader& record) {
  Material material;
  for (const Keyword& keyword : kFlatKeywords) keyword.in(material) = record.get();
  material.fracture_energy = record.get();
  ContactTerms::for_each([&](auto term) {
    if (record.format() < term.kFirstFormat) return;
    const bool is_on = term.kSwitch == nullptr || record.get() != 0;
    if (is_on) term.turn_on(material);
    for (const Keyword& keyword : term.kKeywords) {
      if (record.format() < keyword.first_format) continue;
      const double value = record.get();
      if (is_on) keyword.in(material) = value;
    }
  });
  return material;
}

/// With the surface that like particles have.
std::string material_as_json(const MaterialTable& materials, int type, double stress_unit) {
  Material material = *materials.material(type);
  ContactTerms::for_each_keyword([&](auto /*term*/, const Keyword& keyword) {
    if (keyword.in_coating == nullptr) return;
    keyword.in(material) =
        (materials.coating(type, type).*keyword.in_coating).value_or(keyword.of(material));
  });
  std::string json = text(R"({"type": )", type + 1);
  const auto add = [&](const char* name, double value, Keyword::Unit unit) {
    json +=
        text(", \"", name, "\": ", digits(unit == Keyword::kStress ? value * stress_unit : value));
  };
  for (const Keyword& keyword : kFlatKeywords)
    add(keyword.name, keyword.of(material), keyword.unit);
  add("KIc", materials.between(type, type).toughness, Keyword::kStress);
  ContactTerms::for_each_keyword([&](auto term, const Keyword& keyword) {
    if (term.is_on(material) && keyword.range.contains(keyword.of(material)))
      add(keyword.name, keyword.of(material), keyword.unit);
  });
  return json + "}";
}

}  // namespace

void write_materials(const MaterialTable& materials, RestartWriter& record) {
  record.put(materials.types());
  for (int i = 0; i < materials.types(); ++i) {
    record.put(materials.material(i) ? 1 : 0);
    write_material(materials.material(i).value_or(Material{}), record);
    for (int j = 0; j <= i; ++j) {
      for_each_coated(kRestartFormat,
                      [&](auto member) { record.put_optional(materials.coating(i, j).*member); });
    }
  }
}

MaterialTable read_materials(RestartReader& record) {
  MaterialTable materials(record.get_integer());
  for (int i = 0; i < materials.types(); ++i) {
    const bool is_set = record.get() != 0;
    const Material material = read_material(record);
    if (is_set) materials.set_material(i, material);
    for (int j = 0; j <= i; ++j) {
      Coating coating;
      for_each_coated(record.format(),
                      [&](auto member) { coating.*member = record.get_optional(); });
      materials.set_coating(i, j, coating);
    }
  }
  return materials;
}

std::string materials_as_json(LAMMPS* lmp, const MaterialTable& materials) {
  std::vector<std::string> objects;
  for (int type = 0; type < materials.types(); ++type) {
    if (materials.material(type))
      objects.push_back(material_as_json(materials, type, pressure_unit(lmp)));
  }
  return "[" + listed(objects, ", ") + "]";
}

}  // namespace powderpress
