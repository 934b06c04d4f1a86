#pragma once

#include <cstring>
#include <functional>
#include <utility>
#include <vector>

#include "support/communicator.h"

namespace powderpress {

/// Where a ghost particle is owned.
struct GhostOrigin {
  int rank = 0;
  int index = 0;
};

/// Copies values from owned particles to their ghosts: one message to each neighbouring rank, and
/// only for the ghosts that are in use.
class Halo {
 public:
  /// Collective. `origins[g]` belongs to particle `owned + g`; `ghosts` lists the ones in use.
  void connect(Communicator& communicator, const std::vector<int>& ghosts,
               const std::vector<GhostOrigin>& origins, int owned);

  /// Becomes the part of `whole` for whose particles `renumber` gives a new index and not -1.
  /// It must keep a ghost exactly when the ghost's rank keeps its owner.
  void select(const Halo& whole, const std::function<int(int)>& renumber);

  /// Collective among neighbours. Each particle has `stride` consecutive values.
  template <class Value>
  void update(Value* values, int stride = 1);

  /// Collective among neighbours. The way back: moves the first value of each ghost onto that of
  /// its owner, and leaves zero.
  template <class Value>
  void collect(Value* values, int stride = 1);

 private:
  struct Link {
    int peer = 0;
    std::vector<int> sent;
    std::vector<int> received;
    std::vector<char> outgoing;
    std::vector<char> incoming;
  };

  /// Moves each link's outgoing bytes into its peer's incoming ones.
  void transmit();

  Communicator* communicator_ = nullptr;
  std::vector<Link> links_;
  std::vector<Communicator::Exchange> exchanges_;
};

template <class Value>
void Halo::update(Value* values, int stride) {
  for (Link& link : links_) {
    link.outgoing.resize(link.sent.size() * stride * sizeof(Value));
    link.incoming.resize(link.received.size() * stride * sizeof(Value));
    char* cursor = link.outgoing.data();
    for (const int particle : link.sent) {
      for (int k = 0; k < stride; ++k, cursor += sizeof(Value)) {
        std::memcpy(cursor, &values[stride * particle + k], sizeof(Value));
      }
    }
  }
  transmit();
  for (const Link& link : links_) {
    const char* cursor = link.incoming.data();
    for (const int particle : link.received) {
      for (int k = 0; k < stride; ++k, cursor += sizeof(Value)) {
        std::memcpy(&values[stride * particle + k], cursor, sizeof(Value));
      }
    }
  }
}

template <class Value>
void Halo::collect(Value* values, int stride) {
  for (Link& link : links_) {
    link.outgoing.resize(link.received.size() * sizeof(Value));
    link.incoming.resize(link.sent.size() * sizeof(Value));
    for (std::size_t k = 0; k < link.received.size(); ++k) {
      const Value value = std::exchange(values[stride * link.received[k]], Value{});
      std::memcpy(&link.outgoing[k * sizeof(Value)], &value, sizeof(Value));
    }
  }
  transmit();
  for (const Link& link : links_) {
    for (std::size_t k = 0; k < link.sent.size(); ++k) {
      Value value;
      std::memcpy(&value, &link.incoming[k * sizeof(Value)], sizeof(Value));
      values[stride * link.sent[k]] += value;
    }
  }
}

}  // namespace powderpress
