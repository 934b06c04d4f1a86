#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace powderpress {

/// Its arguments written one after another, numbers with six significant digits.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

}  // namespace powderpress
