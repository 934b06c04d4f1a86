#pragma once

#include <string>
#include <vector>

#include "host/messages.h"
#include "host/quantity.h"
#include "statistics/selection.h"
#include "support/range.h"

namespace powderpress {

/// Reads the words of a command from left to right. Every complaint names the command, the
/// parameter, the value given and the values allowed.
class Arguments {
 public:
  Arguments(LAMMPS* lmp, std::string command, int count, char** words, int skip = 0);

  LAMMPS* lammps() const { return lmp_; }
  const std::string& command() const { return command_; }

  bool done() const { return next_ >= words_.size(); }
  bool next_is_number() const;

  /// Takes the next word if it is `keyword`.
  bool accept(const std::string& keyword);

  std::string word(const std::string& name);

  /// A word of letters, digits, - and _.
  std::string plain_word(const std::string& name);

  double number(const std::string& name, Range range);
  int integer(const std::string& name, Range range);
  bool yes_or_no(const std::string& name);

  /// x, y or z, as a number from zero.
  int axis();

  /// An atom type, or a range of them with an asterisk.
  TypeRange types();

  /// A number or v_name.
  Quantity quantity(const std::string& name, Range range);

  /// Fails on the next word, listing the keywords that could have stood there.
  [[noreturn]] void reject_keyword(const std::string& allowed) const;
  [[noreturn]] void reject(const std::string& reason) const;

 private:
  LAMMPS* lmp_;
  std::string command_;
  std::vector<std::string> words_;
  std::size_t next_;
};

}  // namespace powderpress
