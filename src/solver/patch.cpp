#include "solver/patch.h"

#include <algorithm>
#include <array>

namespace powderpress {
namespace {

constexpr int kUnused = -1;

/// part[k] = whole[indices[k]] for the first `count` indices; an empty array stays empty.
template <class Value>
void gather(const std::vector<Value>& whole, const std::vector<int>& indices, std::size_t count,
            std::vector<Value>& part) {
  part.resize(whole.empty() ? 0 : count);
  for (std::size_t k = 0; k < part.size(); ++k) part[k] = whole[indices[k]];
}

template <class Value>
void scatter(const std::vector<Value>& part, const std::vector<int>& indices,
             std::vector<Value>& whole) {
  for (std::size_t k = 0; k < part.size(); ++k) whole[indices[k]] = part[k];
}

}  // namespace

double Patch::mark(Network& whole, const Forces& forces, double threshold, int layers,
                   double largest_share, Communicator& communicator) {
  const int movers = whole.nodes.movers;
  marked_.assign(whole.nodes.particles, 0);
  for (int i = 0; i < movers; ++i) {
    marked_[i] = static_cast<char>(forces.squared_imbalance(whole.nodes, i) > threshold * threshold);
  }
  for (int layer = 0;; ++layer) {
    std::array counts{static_cast<double>(std::count(marked_.begin(), marked_.begin() + movers, 1)),
                      static_cast<double>(movers)};
    communicator.sum_each(counts);
    const double share = counts[0] / counts[1];
    if (share > largest_share) return share;
    whole.halo.update(marked_.data());
    if (layer == layers) return share;
    grow(whole);
  }
}

void Patch::grow(Network& whole) {
  const int* first = whole.contacts.first.data();
  const int* second = whole.contacts.second.data();
  const int pairs = whole.contacts.pairs();
  grown_ = marked_;
  const char* marked = marked_.data();
  char* grown = grown_.data();
  for (int c = 0; c < pairs; ++c) {
    const int i = first[c];
    const int j = second[c];
    if (marked[i] != marked[j]) grown[i] = grown[j] = 1;
  }
  std::copy_n(grown, whole.nodes.movers, marked_.begin());
}

void Patch::extract(const Network& whole, Network& part) {
  const ContactSet& contacts = whole.contacts;
  const int movers = whole.nodes.movers;
  const auto moves_here = [&](int particle) { return particle < movers && marked_[particle] != 0; };
  contacts_.clear();
  for (int c = 0; c < contacts.size(); ++c) {
    if (moves_here(contacts.first[c]) || (c < contacts.pairs() && moves_here(contacts.second[c]))) {
      contacts_.push_back(c);
    }
  }
  number_particles(whole, part);

  part.law = whole.law;
  part.contacts.select(contacts, contacts_, renumbered_);
  part.halo.select(whole.halo, marked_, renumbered_);
  part.where.walls = whole.where.walls;
  gather(whole.where.position, particles_, particles_.size(), part.where.position);
  gather(whole.where.radius, particles_, particles_.size(), part.where.radius);
  gather(whole.where.rotation, particles_, particles_.size(), part.where.rotation);
  gather(whole.freedom, particles_, part.nodes.movers, part.freedom);
  gather(whole.body_force, particles_, part.nodes.movers, part.body_force);
  gather(whole.home, particles_, part.nodes.movers, part.home);
  gather(whole.secant_memory, contacts_, contacts_.size(), part.secant_memory);
  gather(whole.sticking_memory, contacts_, contacts_.size(), part.sticking_memory);
}

/// The order is: marked movers, the particles held around them, marked ghosts.
void Patch::number_particles(const Network& whole, Network& part) {
  particles_.clear();
  renumbered_.assign(whole.nodes.particles, kUnused);
  const auto add = [&](int particle) {
    renumbered_[particle] = static_cast<int>(particles_.size());
    particles_.push_back(particle);
  };
  const auto add_marked = [&](int begin, int end) {
    for (int i = begin; i < end; ++i) {
      if (marked_[i] != 0) add(i);
    }
  };
  const auto add_if_held = [&](int particle) {
    if (marked_[particle] == 0 && renumbered_[particle] == kUnused) add(particle);
  };

  add_marked(0, whole.nodes.movers);
  const auto movers = static_cast<int>(particles_.size());
  for (const int c : contacts_) {
    add_if_held(whole.contacts.first[c]);
    if (c < whole.contacts.pairs()) add_if_held(whole.contacts.second[c]);
  }
  part.shared_from = static_cast<int>(particles_.size());
  add_marked(whole.nodes.movers, whole.nodes.particles);
  part.nodes = {0, whole.nodes.stride, movers, static_cast<int>(particles_.size())};
}

void Patch::merge(const Network& part, Network& whole) const {
  scatter(part.where.position, particles_, whole.where.position);
  scatter(part.where.rotation, particles_, whole.where.rotation);
  scatter(part.secant_memory, contacts_, whole.secant_memory);
  scatter(part.sticking_memory, contacts_, whole.sticking_memory);
}

}  // namespace powderpress
