#include "styles/amendments.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "command.h"
#include "compute.h"
#include "host/commands.h"
#include "input.h"
#include "memory.h"
#include "output.h"
#include "state/powder.h"
#include "utils.h"

namespace powderpress {
namespace {

using Words = std::vector<std::string>;

/// Replaces an entry in one of LAMMPS's tables, and keeps the old one.
template <class Creator>
void wrap(Creator& entry, Creator wrapper, std::atomic<Creator>& original) {
  if (entry == wrapper) return;
  original = entry;
  entry = wrapper;
}

/// A command that lets `prepare` act, and change its words, before the original runs.
template <void (*prepare)(LAMMPS*, Powder&, Words&)>
class Amended : public LAMMPS_NS::Command {
 public:
  using Command::Command;

  static void install(LAMMPS* lmp, const char* name) {
    wrap<Creator>(
        lmp->input->command_map->at(name),
        [](LAMMPS* host) -> Command* { return new Amended(host); }, original_);
  }

  void command(int narg, char** arg) override {
    Words words(arg, arg + narg);
    if (const std::shared_ptr<Powder> powder = Powder::find(lmp)) prepare(lmp, *powder, words);
    std::unique_ptr<Command>(original_.load()(lmp))->command(narg, pointers_to(words).data());
  }

 private:
  using Creator = Command* (*)(LAMMPS*);
  static inline std::atomic<Creator> original_;
};

bool only_reports(const std::string& command) {
  const std::string name = command.substr(0, command.find(' '));
  return name == "NULL" || name == "print" || name == "variable" || name == "shell";
}

// Without a set-up LAMMPS calls fixes by stale indices, and uses stale neighbour lists. The
// commands of `every` come between the pieces of one run, so they can be judged only by their
// names.
void set_up_if_changed(LAMMPS* lmp, Powder& powder, Words& words) {
  const auto every = std::find(words.begin(), words.end(), "every");
  const auto pre = std::find(words.begin(), every, "pre");
  if (every - pre < 2 || LAMMPS_NS::utils::logical(FLERR, pre[1], false, lmp) != 0) return;
  const bool will_change =
      words.end() - every > 2 && !std::all_of(every + 2, words.end(), only_reports);
  if (will_change || !powder.is_as_run_left_it()) pre[1] = "yes";
}

void release_atoms(LAMMPS* lmp, Powder& powder, Words& /*words*/) {
  if (powder.release_history()) return;
  fail(lmp,
       "replicate cannot copy the contact history of pair_style gran/epb (flats, bonds and "
       "friction); "
       "replicate before pressing, or drop the history by way of write_data and read_data");
}

void hand_over_layout(LAMMPS* /*lmp*/, Powder& powder, Words& /*words*/) {
  powder.layout.hand_over();
}

Words expand_wildcards(LAMMPS* lmp, int count, char** words) {
  constexpr int kPerRow = 1;
  char** expanded = nullptr;
  count = LAMMPS_NS::utils::expand_args(FLERR, count, words, kPerRow, expanded, lmp);
  Words result(expanded, expanded + count);
  if (expanded == words) return result;
  for (int k = 0; k < count; ++k) delete[] expanded[k];
  lmp->memory->sfree(expanded);
  return result;
}

bool is_contact_id(LAMMPS* lmp, const std::string& column) {
  const auto& computes = lmp->modify->get_compute_list();
  return std::any_of(computes.begin(), computes.end(), [&](const LAMMPS_NS::Compute* compute) {
    return std::string_view(compute->style) == "epb/contacts" &&
           (column == text("c_", compute->id, "[1]") || column == text("c_", compute->id, "[2]"));
  });
}

/// dump_modify acts on the dumps in LAMMPS's list, which a new one joins only once it is made. For
/// as long as this lives, it is the whole list.
class OnlyDump {
 public:
  OnlyDump(LAMMPS_NS::Output& output, LAMMPS_NS::Dump* dump)
      : output_(output),
        dump_(dump),
        list_(std::exchange(output.dump, &dump_)),
        count_(std::exchange(output.ndump, 1)) {}
  OnlyDump(const OnlyDump&) = delete;
  OnlyDump& operator=(const OnlyDump&) = delete;

  ~OnlyDump() {
    output_.dump = list_;
    output_.ndump = count_;
  }

 private:
  LAMMPS_NS::Output& output_;
  LAMMPS_NS::Dump* dump_;
  LAMMPS_NS::Dump** list_;
  int count_;
};

// A format for the whole line is the one that any dump_modify of the user's overrides.
LAMMPS_NS::Dump* with_whole_ids(LAMMPS_NS::Dump* dump, LAMMPS* lmp, int narg, char** arg) {
  constexpr int kFirstColumn = 5;
  std::string line;
  bool has_ids = false;
  for (const std::string& column : expand_wildcards(lmp, narg - kFirstColumn, arg + kFirstColumn)) {
    const bool is_id = is_contact_id(lmp, column);
    has_ids |= is_id;
    line += is_id ? "%.0f " : (column == "index" ? "%d " : "%g ");
  }
  if (!has_ids) return dump;
  Words words{arg[0], "format", "line", line};
  const OnlyDump listed(*lmp->output, dump);
  lmp->output->modify_dump(static_cast<int>(words.size()), pointers_to(words).data());
  return dump;
}

constexpr std::array kLocalDumps{"local", "local/gz", "local/zstd"};

/// The compressed styles are there only if LAMMPS was built with them.
template <std::size_t kStyle>
void amend_dump(LAMMPS* lmp) {
  using Creator = LAMMPS_NS::Output::DumpCreator;
  static std::atomic<Creator> original;
  const auto entry = lmp->output->dump_map->find(kLocalDumps[kStyle]);
  const Creator wrapper = [](LAMMPS* host, int narg, char** arg) {
    return with_whole_ids(original.load()(host, narg, arg), host, narg, arg);
  };
  if (entry != lmp->output->dump_map->end()) wrap(entry->second, wrapper, original);
  if constexpr (kStyle + 1 < kLocalDumps.size()) amend_dump<kStyle + 1>(lmp);
}

}  // namespace

void amend_commands(LAMMPS* lmp) {
  Amended<set_up_if_changed>::install(lmp, "run");
  Amended<release_atoms>::install(lmp, "replicate");
  Amended<hand_over_layout>::install(lmp, "balance");
  amend_dump<0>(lmp);
}

}  // namespace powderpress
