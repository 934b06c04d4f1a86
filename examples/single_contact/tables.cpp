#include "tables.h"

#include <array>
#include <fstream>
#include <stdexcept>
#include <string>
#include <utility>

#include "law/cohesive_zone.h"
#include "law/pull_off.h"
#include "support/text.h"

namespace powderpress {
namespace {

constexpr int kPoints = 200;

class Table {
 public:
  Table(const std::filesystem::path& path, const char* header) : path_(path), file_(path) {
    file_.precision(10);
    add(header);
  }

  template <class First, class... Rest>
  void add(const First& first, const Rest&... rest) {
    file_ << first;
    ((file_ << ',' << rest), ...);
    if (!(file_ << std::endl)) throw std::runtime_error(text("cannot write ", path_));
  }

 private:
  std::filesystem::path path_;
  std::ofstream file_;
};

/// One sphere, pressed on a rigid flat.
struct Indentation {
  double radius;
  double youngs_modulus;
  double poisson_ratio;
  double kappa;
  double m;
  double toughness;
  double overlap;
};

constexpr Indentation kDu{1.3e-6, 233e9, 0.3, 12.1e9, 1.79, 0.48e6, 28.2e-9};

constexpr const char* kPathColumns = "case,overlap,contact_radius,force,R";

/// A contact that writes a row for each overlap that it passes.
class Path {
 public:
  Path(Table& table, std::string name, const Interface& interface, double radius, double xi)
      : table_(table), name_(std::move(name)), interface_(interface), radius_(radius), law_(xi) {
    step_to(0);
  }

  // Points crowd towards both ends of a move, where the curves turn sharply.
  Path& move_to(double end) {
    const double start = overlap_;
    for (int i = 1; i <= kPoints; ++i) {
      step_to(end + (start - end) * (1 + std::cos(kPi * i / kPoints)) / 2);
    }
    return *this;
  }

  /// Unloads until the surfaces part, and a little further.
  Path& separate() {
    const FrozenContact contact = freeze(interface_, radius_, history_);
    move_to(contact.max_overlap - contact.release);
    step_to(contact.max_overlap - 1.05 * contact.release);
    return *this;
  }

 private:
  void step_to(double overlap) {
    const FrozenContact contact = freeze(interface_, radius_, history_);
    const Response response = law_.respond(contact, overlap);
    table_.add(name_, overlap, contact.contact_radius(overlap, response.closure), response.force,
               radius_);
    history_ = advance(contact, history_, overlap);
    overlap_ = overlap;
  }

  Table& table_;
  std::string name_;
  Interface interface_;
  double radius_;
  ContactLaw law_;
  History history_;
  double overlap_ = 0;
};

Path indent(Table& table, const std::string& name, const Indentation& test, double xi) {
  Interface interface =
      Interface::against_rigid({test.youngs_modulus, test.poisson_ratio, test.kappa, test.m});
  interface.toughness = test.toughness;
  return Path(table, name, interface, test.radius, xi).move_to(test.overlap);
}

// The paper's text gives these materials but, Du's apart, not how far they were pressed.
void write_similarity(const std::filesystem::path& path) {
  Table table(path, kPathColumns);
  indent(table, "small", {2e-3, 80e9, 0.3, 1.56e9, 2.10, 0, 8e-6}, 0).separate();
  indent(table, "large", {10e-3, 200e9, 0.32, 1.56e9, 2.40, 0, 20e-6}, 0).separate();
  indent(table, "bonded", kDu, 0).separate();
  // This sphere is only loaded, so its elastic constants play no part.
  indent(table, "flattened", {5e-3, 1e10, 0.3, 15.5e6, 2.86, 0, 1.5e-3}, 0);
}

// Two spheres of Material 1.
void write_cycles(const std::filesystem::path& path) {
  Material material{5e9, 0.25, 150e6, 2};
  material.set_toughness(1.26e6);
  Table table(path, kPathColumns);
  Path pair(table, "pair", Interface::between(material, material), 110e-6, ContactLaw::kDefaultXi);
  pair.move_to(20e-6).separate().move_to(20e-6);
  pair.move_to(40e-6).separate().move_to(40e-6).move_to(50e-6);
}

void write_du(const std::filesystem::path& path) {
  Table table(path, kPathColumns);
  for (const double xi : {0.0, 0.01, 0.05}) indent(table, text(xi), kDu, xi).separate();
}

void write_sensitivity(const std::filesystem::path& path) {
  struct Change {
    const char* name;
    double Indentation::*parameter;
    double percent;
  };
  constexpr std::array kChanges{Change{"E", &Indentation::youngs_modulus, 10},
                                Change{"R", &Indentation::radius, 10},
                                Change{"gamma", &Indentation::overlap, 5},
                                Change{"kappa", &Indentation::kappa, 10},
                                Change{"m", &Indentation::m, 2.5},
                                Change{"KIc", &Indentation::toughness, 25}};
  Table table(path, kPathColumns);
  indent(table, "reference", kDu, ContactLaw::kDefaultXi).separate();
  for (const auto& [name, parameter, percent] : kChanges) {
    for (const double signed_percent : {-percent, percent}) {
      Indentation test = kDu;
      test.*parameter *= 1 + signed_percent / 100;
      indent(table, text(name, " ", signed_percent), test, ContactLaw::kDefaultXi).separate();
    }
  }
}

/// From 1e-4 to 100, evenly in the logarithm.
double chi_at(int point) { return std::pow(10, -4 + 6.0 * point / kPoints); }

void write_pull_off(const std::filesystem::path& path) {
  Table table(path, "xi,chi,radius,force,radius_error,force_error");
  for (const double xi : {0.0, 0.005, 0.01, 0.015, 0.02, 0.025}) {
    for (int i = 0; i <= kPoints; ++i) {
      const PullOff critical = pull_off(chi_at(i), xi);
      const PullOff error = pull_off_error(chi_at(i), xi);
      table.add(xi, chi_at(i), critical.radius, critical.force, error.radius, error.force);
    }
  }
}

void write_best_xi(const std::filesystem::path& path) {
  Table table(path, "error,chi,for_radius,for_force,best");
  for (const double error : {0.01, 0.05}) {
    for (int i = 0; i <= kPoints; ++i) {
      const PullOff limits = xi_limits(chi_at(i), error);
      table.add(error, chi_at(i), limits.radius, limits.force, best_xi(chi_at(i), error));
    }
  }
}

void write_cohesive_zone(const std::filesystem::path& path) {
  Table table(path, "xi,separation,force,traction");
  for (const double xi : {0.0, 0.001, 0.01, 0.05}) {
    const ContactLaw law(xi);
    for (int i = 0; i <= kPoints; ++i) {
      const double s = (1 - std::cos(kPi * i / kPoints)) / 2;
      table.add(xi, s, law.bond_pull(s), traction_shape(law, s));
    }
  }
}

}  // namespace

void write_tables(const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  write_similarity(folder / "similarity.csv");
  write_cycles(folder / "cycles.csv");
  write_du(folder / "du_sphere.csv");
  write_sensitivity(folder / "sensitivity.csv");
  write_pull_off(folder / "pull_off.csv");
  write_best_xi(folder / "best_xi.csv");
  write_cohesive_zone(folder / "cohesive_zone.csv");
}

}  // namespace powderpress
