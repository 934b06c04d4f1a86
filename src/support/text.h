#pragma once

#include <locale>
#include <sstream>
#include <string>
#include <vector>

namespace powderpress {

/// Its arguments written one after another, numbers with six significant digits.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

/// "a, b or c"
inline std::string listed(const std::vector<std::string>& words, const char* last = " or ") {
  std::string list;
  for (std::size_t k = 0; k < words.size(); ++k)
    list += (k == 0 ? "" : (k + 1 < words.size() ? ", " : last)) + words[k];
  return list;
}

}  // namespace powderpress
