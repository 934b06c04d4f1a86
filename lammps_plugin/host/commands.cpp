#include "host/commands.h"

#include <utility>

#include "input.h"

namespace powderpress {
namespace {

/// Input keeps these to itself and its heirs.
struct Echo : LAMMPS_NS::Input {
  static constexpr auto kToScreen = &Echo::echo_screen;
  static constexpr auto kToLog = &Echo::echo_log;
};

class EchoOff {
 public:
  explicit EchoOff(LAMMPS_NS::Input& input)
      : input_(input),
        to_screen_(std::exchange(input.*Echo::kToScreen, 0)),
        to_log_(std::exchange(input.*Echo::kToLog, 0)) {}
  EchoOff(const EchoOff&) = delete;
  EchoOff& operator=(const EchoOff&) = delete;

  ~EchoOff() {
    input_.*Echo::kToScreen = to_screen_;
    input_.*Echo::kToLog = to_log_;
  }

 private:
  LAMMPS_NS::Input& input_;
  int to_screen_;
  int to_log_;
};

}  // namespace

void run_quietly(LAMMPS* lmp, const std::string& line) {
  const EchoOff quiet(*lmp->input);
  lmp->input->one(line);
}

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size());
  for (std::string& word : words) pointers.push_back(word.data());
  return pointers;
}

}  // namespace powderpress
