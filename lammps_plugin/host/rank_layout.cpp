#include "host/rank_layout.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "atom.h"
#include "domain.h"
#include "fix.h"
#include "host/atom_access.h"
#include "host/comm_settings.h"
#include "host/commands.h"
#include "host/mpi_communicator.h"
#include "modify.h"
#include "neighbor.h"

namespace powderpress {
namespace {

/// With fewer to a rank, messages take the time however the atoms are shared.
constexpr int kFewestAtoms = 100;

/// Atoms that change ranks lose the solver's guess of their move, so a gain must be worth that.
constexpr double kTolerableImbalance = 1.04;
constexpr double kTolerableCuts = 1.2;

/// A bed is mostly pressed along z. It then gets thinner, and would flow through cuts across z.
constexpr double kShareOfHeight = 0.5;

/// Collective. The standard deviations of the atoms' coordinates, which a few chips hardly change.
Vec3 spread_of_atoms(LAMMPS* lmp) {
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  std::array<double, 6> sums{};
  for (int i = 0; i < atom.nlocal; ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      const double x = atom.x[i][axis] - lmp->domain->boxlo[axis];
      sums[axis] += x;
      sums[3 + axis] += x * x;
    }
  }
  MpiCommunicator(lmp->world).sum_each(sums);
  const auto count = static_cast<double>(atom.natoms);
  const auto along = [&](int axis) {
    return std::sqrt(std::max(sums[3 + axis] / count - std::pow(sums[axis] / count, 2), 0.0));
  };
  return {along(0), along(1), along(2)};
}

/// One pass of a fix balance that is in no list, so that a deck never meets it.
void shift_cuts(LAMMPS* lmp) {
  std::vector<std::string> words{"epb_balance", "all", "balance", "0", "0",
                                 "shift",       "xyz", "20",      "1"};
  const std::unique_ptr<LAMMPS_NS::Fix> balance(lmp->modify->fix_map->at("balance")(
      lmp, static_cast<int>(words.size()), pointers_to(words).data()));
  balance->init();
  balance->pre_exchange();
}

}  // namespace

bool RankLayout::keep_even() {
  const LAMMPS_NS::Comm& comm = *lmp_->comm;
  if (comm.nprocs == 1) return false;
  if (!lmp_->modify->get_fix_by_style("^balance").empty()) return hand_over();
  if (!is_left_to_us() || lmp_->atom->natoms < kFewestAtoms * comm.nprocs) return false;
  const RankGrid grid = best_grid();
  const double now = imbalance();
  attained_ = attained_.value_or(now);
  if (grid == present_grid() && now < kTolerableImbalance * *attained_) return false;
  attained_.reset();
  first_grid_ = first_grid_.value_or(present_grid());
  cut_bed(grid);
  return true;
}

bool RankLayout::hand_over() {
  if (std::exchange(is_handed_over_, true) || !first_grid_ || *first_grid_ == present_grid() ||
      lmp_->comm->style != LAMMPS_NS::Comm::BRICK)
    return false;
  cut_bed(*first_grid_);
  return true;
}

bool RankLayout::is_left_to_us() const {
  const LAMMPS_NS::Comm& comm = *lmp_->comm;
  return !is_handed_over_ && !CommSettings::has_chosen_grid(comm) &&
         comm.style == LAMMPS_NS::Comm::BRICK &&
         (first_grid_ || comm.layout == LAMMPS_NS::Comm::LAYOUT_UNIFORM);
}

/// The most atoms of any rank, over the mean.
double RankLayout::imbalance() const {
  MpiCommunicator ranks(lmp_->world);
  return ranks.max_of(lmp_->atom->nlocal) * ranks.size() / static_cast<double>(lmp_->atom->natoms);
}

RankGrid RankLayout::present_grid() const {
  const int* grid = lmp_->comm->procgrid;
  return {grid[0], grid[1], grid[2]};
}

RankGrid RankLayout::best_grid() const {
  const Vec3 extents = scaled({1, 1, kShareOfHeight}, spread_of_atoms(lmp_));
  const int* periodic = lmp_->domain->periodicity;
  const std::array is_periodic{periodic[0] != 0, periodic[1] != 0, periodic[2] != 0};
  const RankGrid best = grid_with_least_cuts(lmp_->comm->nprocs, extents, is_periodic);
  const bool gains = area_of_cuts(present_grid(), extents, is_periodic) >
                     kTolerableCuts * area_of_cuts(best, extents, is_periodic);
  return gains ? best : present_grid();
}

void RankLayout::cut_bed(const RankGrid& grid) {
  LAMMPS_NS::Comm& comm = *lmp_->comm;
  if (grid != present_grid()) {
    std::copy(grid.begin(), grid.end(), comm.user_procgrid);
    comm.set_proc_grid(0);
    std::fill_n(comm.user_procgrid, 3, 0);
    lmp_->domain->set_local_box();
  }
  shift_cuts(lmp_);
  comm.setup();
  if (lmp_->neighbor->style != 0) lmp_->neighbor->setup_bins();
}

}  // namespace powderpress
