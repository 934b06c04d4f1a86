// powderpress-contact: the contact law at work on one contact. See docs/single_contact.md.

#include <cstdlib>
#include <iostream>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "law/pull_off.h"
#include "support/range.h"
#include "tables.h"

namespace powderpress {
namespace {

constexpr const char* kUsage = R"(Usage:
  powderpress-contact tables FOLDER
      Writes the CSV tables behind the single-contact figures of Gonzalez (2019).
  powderpress-contact pair|flat E _ nu _ kappa _ m _ KIc _ R _ overlap _ [xi 0.01] [error 0.01]
      For two equal spheres, or a sphere bonded to a rigid flat, pressed to the given overlap:
      psi, chi, the pull-off, and the largest xi that keeps pull-off within a relative error.
      Any consistent units serve.
)";

/// Pairs of a keyword and a number, each to be taken once.
class Keywords {
 public:
  explicit Keywords(const std::vector<std::string>& words) {
    for (std::size_t k = 0; k < words.size(); k += 2) {
      if (k + 1 == words.size()) throw std::invalid_argument(text(words[k], " has no value"));
      if (!values_.emplace(words[k], words[k + 1]).second) {
        throw std::invalid_argument(text(words[k], " is given twice"));
      }
    }
  }

  double take(const std::string& name, Range range, std::optional<double> otherwise = {}) {
    const auto entry = values_.extract(name);
    if (entry.empty() && otherwise) return *otherwise;
    if (entry.empty()) {
      throw std::invalid_argument(text(name, " is missing; it must be ", range.describe()));
    }
    const std::string& word = entry.mapped();
    char* end = nullptr;
    const double value = std::strtod(word.c_str(), &end);
    if (word.empty() || *end != '\0') {
      throw std::invalid_argument(text(name, " is '", word, "' but must be ", range.describe()));
    }
    return range.check(name, value);
  }

  void expect_no_more() const {
    if (values_.empty()) return;
    throw std::invalid_argument(text("unknown keyword ", values_.begin()->first));
  }

 private:
  std::map<std::string, std::string> values_;
};

Interface read_interface(Keywords& keywords, bool is_pair) {
  const Material material{keywords.take("E", kPositive), keywords.take("nu", kPoissonRange),
                          keywords.take("kappa", kPositive), keywords.take("m", kHardeningRange)};
  Interface interface =
      is_pair ? Interface::between(material, material) : Interface::against_rigid(material);
  interface.toughness = keywords.take("KIc", kPositive);
  return interface;
}

void describe_contact(Keywords keywords, bool is_pair) {
  const Interface interface = read_interface(keywords, is_pair);
  const double radius = keywords.take("R", kPositive);
  const double overlap = keywords.take("overlap", kPositive.up_to(radius));
  const double xi = keywords.take("xi", kNonNegative.up_to(1), ContactLaw::kDefaultXi);
  const double bound = keywords.take("error", kPositive, 0.01);
  keywords.expect_no_more();

  const FrozenContact contact = freeze(interface, is_pair ? radius / 2 : radius, {overlap, true});
  const double flat = contact.flat_radius(overlap);
  const double chi = bonding_ratio(contact);
  const double best = best_xi(chi, bound);
  const PullOff critical = pull_off(chi, xi);
  const PullOff error = pull_off_error(chi, xi);
  const auto print = [](const char* name, double value) {
    std::cout << name << " = " << value << '\n';
  };
  print("psi", stiffness_ratio(interface));
  print("chi", chi);
  print("peak_force", contact.peak_force);
  print("plastic_radius", flat);
  print("breaking_overlap", overlap - contact.release);
  print("pull_off_force", critical.force * contact.peak_force);
  print("pull_off_radius", critical.radius * flat);
  print("force_error", error.force);
  print("radius_error", error.radius);
  print("best_xi", best);
}

int run(const std::vector<std::string>& words) {
  const std::string mode = words.empty() ? "" : words[0];
  if (mode == "tables" && words.size() == 2) {
    write_tables(words[1]);
  } else if (mode == "pair" || mode == "flat") {
    describe_contact(Keywords({words.begin() + 1, words.end()}), mode == "pair");
  } else if (mode == "--help" || mode == "-h") {
    std::cout << kUsage;
  } else {
    std::cerr << kUsage;
    return EXIT_FAILURE;
  }
  return EXIT_SUCCESS;
}

}  // namespace
}  // namespace powderpress

int main(int argc, char** argv) {
  try {
    return powderpress::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "powderpress-contact: " << error.what() << '\n';
    return EXIT_FAILURE;
  }
}
