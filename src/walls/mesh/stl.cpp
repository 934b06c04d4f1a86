#include "walls/mesh/stl.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>

#include "support/bounds.h"
#include "support/text.h"

namespace powderpress {
namespace {

// A binary file has a title, a count, and for each facet a normal, three corners and two bytes.
constexpr std::size_t kTitleSize = 80;
constexpr std::size_t kHeadSize = 84;
constexpr std::size_t kVectorSize = 12;
constexpr std::size_t kFacetSize = 50;

/// Enough of a file to tell what kind it is.
constexpr std::size_t kGlimpse = 4096;

template <class... Words>
[[noreturn]] void refuse(Words... words) {
  throw std::invalid_argument(text(words...));
}

void check_count(std::size_t facets, const char* has) {
  if (facets > kMostFacets) {
    refuse("it has ", has, facets, " facets, and the limit is ", kMostFacets,
           "; export it with a coarser tolerance");
  }
}

std::uint32_t word_at(std::string_view bytes, std::size_t at) {
  std::uint32_t word = 0;
  for (int k = 3; k >= 0; --k) word = word << 8U | static_cast<unsigned char>(bytes[at + k]);
  return word;
}

double float_at(std::string_view bytes, std::size_t at) {
  const std::uint32_t word = word_at(bytes, at);
  float value = 0;
  std::memcpy(&value, &word, sizeof value);
  return value;
}

bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

/// A binary file's title may begin with "solid" too, but its count or its numbers are not text.
bool is_binary(std::string_view head, std::size_t size) {
  if (size < kHeadSize) return false;
  if (size == kHeadSize + kFacetSize * word_at(head, kTitleSize)) return true;
  return head.substr(kTitleSize, kHeadSize - kTitleSize + kFacetSize).find('\0') !=
         std::string_view::npos;
}

/// Refuses what the beginning of a file shows to be no STL, or too large.
void check_head(std::string_view head, std::size_t size) {
  const auto begins_with = [&](std::string_view start) { return head.rfind(start, 0) == 0; };
  if (size == 0) refuse("it is empty");
  const std::size_t count = size < kHeadSize ? 0 : word_at(head, kTitleSize);
  if (size != kHeadSize + kFacetSize * count) {
    if (begins_with("PK\x03\x04") || begins_with("\x1f\x8b"))
      refuse("it is compressed, or a 3MF file; give a plain STL file");
    if (begins_with("\xff\xfe") || begins_with("\xfe\xff"))
      refuse("it is UTF-16 text; save it as ASCII or binary STL");
    if (begins_with("ISO-10303")) refuse("it is a STEP file; export it as STL");
  }
  if (size > kLargestStlFile) refuse("it has ", size, " bytes, and the limit is ", kLargestStlFile);
  if (!is_binary(head, size)) return;
  const std::size_t held = (size - kHeadSize) / kFacetSize;
  if (held < count)
    refuse("it is cut short or not STL: its header counts ", count, " facets, but it holds ", held);
  check_count(count > 0 ? count : held, "");
}

Triangle facet_at(std::string_view bytes, std::size_t at) {
  const auto corner = [&](int k) {
    const std::size_t first = at + (k + 1) * kVectorSize;
    return Vec3{float_at(bytes, first), float_at(bytes, first + 4), float_at(bytes, first + 8)};
  };
  return {corner(0), corner(1), corner(2)};
}

/// Whether bytes begin with facets of about the size and the place of others, and so are no
/// padding.
bool holds_facets(std::string_view bytes, const std::vector<Triangle>& others) {
  constexpr std::size_t kLookedAt = 4;
  Bounds bounds;
  for (const Triangle& triangle : others) bounds.include(triangle[0]);
  for (const Vec3& corner : others[0]) bounds.include(corner);
  const double size = bounds.longest_side();
  const auto is_near = [&](const Vec3& corner) {
    return norm(corner - bounds.centre()) < 1e3 * size;
  };
  for (std::size_t f = 0; f < std::min(kLookedAt, bytes.size() / kFacetSize); ++f) {
    const Triangle facet = facet_at(bytes, f * kFacetSize);
    if (std::all_of(facet.begin(), facet.end(), is_near) &&
        norm(area_vector(facet)) > 1e-10 * size * size)
      return true;
  }
  return false;
}

// Programs that write as they go leave the count at zero. Others fill the file up to a whole block.
std::vector<Triangle> parse_binary(std::string_view bytes) {
  const std::size_t count = word_at(bytes, kTitleSize);
  const std::size_t held = (bytes.size() - kHeadSize) / kFacetSize;
  std::vector<Triangle> triangles(count > 0 ? count : held);
  for (std::size_t f = 0; f < triangles.size(); ++f) {
    triangles[f] = facet_at(bytes, kHeadSize + f * kFacetSize);
    if (!std::isfinite(norm(triangles[f][0]) + norm(triangles[f][1]) + norm(triangles[f][2])))
      refuse("facet ", f + 1, " has a corner that is not finite");
  }
  const std::string_view rest = bytes.substr(kHeadSize + triangles.size() * kFacetSize);
  const std::string_view after_head = rest.substr(std::min(kHeadSize, rest.size()));
  if (count > 0 && (holds_facets(rest, triangles) || holds_facets(after_head, triangles)))
    refuse("it is damaged: its header counts ", count, " facets, but it holds ", held);
  return triangles;
}

class AsciiParser {
 public:
  explicit AsciiParser(std::string_view bytes) : rest_(bytes) {
    digits_.imbue(std::locale::classic());
    if (rest_.rfind("\xef\xbb\xbf", 0) == 0) rest_.remove_prefix(3);
    rest_ = rest_.substr(0, rest_.find_last_not_of('\0') + 1);
  }

  std::vector<Triangle> parse() {
    bool is_in_solid = false;
    while (advance()) {
      if (is("facet")) {
        read_facet();
      } else if (is("solid") || is("endsolid") || is("end")) {
        is_in_solid = is("solid");
        skip_name();
      } else {
        reject("facet, solid or endsolid");
      }
    }
    if (is_in_solid) refuse("it is cut short: it ends on line ", line_, " without endsolid");
    return std::move(triangles_);
  }

 private:
  /// Moves on to the next word. Returns false at the end.
  bool advance() {
    constexpr char kEndOfFileInDos = 26;
    while (!rest_.empty() &&
           (is_blank(rest_[0]) || rest_[0] == kEndOfFileInDos || is_at_comment())) {
      line_ += rest_[0] == '\n' ? 1 : 0;
      rest_.remove_prefix(is_at_comment() ? std::min(rest_.size(), rest_.find_first_of("\r\n"))
                                          : 1);
    }
    word_ = rest_.substr(0, std::find_if(rest_.begin(), rest_.end(), is_blank) - rest_.begin());
    rest_.remove_prefix(word_.size());
    return !word_.empty();
  }

  bool is_at_comment() const {
    return std::string_view("#;%!").find(rest_[0]) != std::string_view::npos ||
           rest_.rfind("//", 0) == 0;
  }

  bool is(std::string_view keyword) const {
    return std::equal(word_.begin(), word_.end(), keyword.begin(), keyword.end(),
                      [](char given, char small) { return (given | ('a' - 'A')) == small; });
  }

  /// A name runs to the end of its line, or to the first facet of a file that is all one line.
  void skip_name() {
    const std::string_view line = rest_.substr(0, rest_.find_first_of("\r\n"));
    rest_.remove_prefix(std::min(line.size(), line.find(" facet normal ")));
  }

  [[noreturn]] void reject(const char* expected) const {
    if (word_.empty()) refuse("it is cut short: it ends on line ", line_, ", within a facet");
    std::string shown(word_.substr(0, 24));
    std::replace_if(
        shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    refuse("it is not STL, or damaged: line ", line_, " has \"", shown, "\" in place of ",
           expected);
  }

  // A facet of more than three corners is not standard, but is written all the same.
  void read_facet() {
    constexpr int kLongestNormal = 4;
    for (int words = 0; advance() && !is("outer") && !is("outerloop") && !is("vertex"); ++words) {
      if (words == kLongestNormal) reject("outer loop");
    }
    while (is("outer") || is("loop") || is("outerloop")) advance();
    corners_.clear();
    for (; is("vertex"); advance()) corners_.push_back({number(), number(), number()});
    if (corners_.size() < 3) reject("vertex");
    if (is("endloop")) advance();
    if (!is("endfacet")) reject("endfacet");
    for (std::size_t k = 2; k < corners_.size(); ++k)
      triangles_.push_back({corners_[0], corners_[k - 1], corners_[k]});
    check_count(triangles_.size(), "at least ");
  }

  // Some programs write the decimal comma of their locale, and some Fortran's exponent.
  double number() {
    advance();
    std::string digits(word_);
    std::replace(digits.begin(), digits.end(), ',', '.');
    std::replace(digits.begin(), digits.end(), 'D', 'e');
    double value = 0;
    digits_.clear();
    digits_.str(digits);
    if (!(digits_ >> value) || !digits_.eof()) reject("a finite number");
    return value;
  }

  std::string_view rest_;
  std::string_view word_;
  int line_ = 1;
  std::istringstream digits_;
  std::vector<Vec3> corners_;
  std::vector<Triangle> triangles_;
};

}  // namespace

std::vector<Triangle> parse_stl(std::string_view bytes) {
  check_head(bytes, bytes.size());
  std::vector<Triangle> triangles =
      is_binary(bytes, bytes.size()) ? parse_binary(bytes) : AsciiParser(bytes).parse();
  if (triangles.empty()) refuse("it has no facets");
  return triangles;
}

std::vector<Triangle> read_stl(const std::filesystem::path& path) {
  std::error_code fault;
  const std::size_t size = std::filesystem::file_size(path, fault);
  if (fault) refuse("it cannot be read: ", fault.message());
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  const auto read_up_to = [&](std::size_t end) {
    const std::size_t begin = bytes.size();
    bytes.resize(end);
    if (!file.read(bytes.data() + begin, static_cast<std::streamsize>(end - begin)))
      refuse("it cannot be read");
  };
  read_up_to(std::min(size, kGlimpse));
  check_head(bytes, size);
  read_up_to(size);
  return parse_stl(bytes);
}

}  // namespace powderpress
