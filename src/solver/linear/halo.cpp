#include "solver/linear/halo.h"

#include <utility>

namespace powderpress {
namespace {

std::vector<int> kept_of(const std::vector<int>& particles,
                         const std::function<int(int)>& renumber) {
  std::vector<int> kept;
  for (const int particle : particles) {
    if (const int index = renumber(particle); index >= 0) kept.push_back(index);
  }
  return kept;
}

}  // namespace

void Halo::connect(Communicator& communicator, const std::vector<int>& ghosts,
                   const std::vector<GhostOrigin>& origins, int owned) {
  communicator_ = &communicator;
  std::vector<int> wanted(communicator.size());
  for (const int ghost : ghosts) ++wanted[origins[ghost - owned].rank];
  const std::vector<int> offered = communicator.all_to_all(wanted);

  links_.clear();
  for (int peer = 0; peer < communicator.size(); ++peer) {
    if (wanted[peer] == 0 && offered[peer] == 0) continue;
    Link& link = links_.emplace_back();
    link.peer = peer;
    link.incoming.resize(offered[peer] * sizeof(int));
    for (const int ghost : ghosts) {
      const GhostOrigin& origin = origins[ghost - owned];
      if (origin.rank != peer) continue;
      link.received.push_back(ghost);
      const auto* bytes = reinterpret_cast<const char*>(&origin.index);
      link.outgoing.insert(link.outgoing.end(), bytes, bytes + sizeof(int));
    }
  }
  transmit();  // tells each peer which of its particles to send, and in which order
  for (Link& link : links_) {
    link.sent.resize(offered[link.peer]);
    if (!link.sent.empty())
      std::memcpy(link.sent.data(), link.incoming.data(), link.incoming.size());
  }
}

void Halo::select(const Halo& whole, const std::function<int(int)>& renumber) {
  communicator_ = whole.communicator_;
  links_.clear();
  for (const Link& link : whole.links_) {
    Link part;
    part.peer = link.peer;
    part.sent = kept_of(link.sent, renumber);
    part.received = kept_of(link.received, renumber);
    if (!part.sent.empty() || !part.received.empty()) links_.push_back(std::move(part));
  }
}

void Halo::transmit() {
  exchanges_.clear();
  for (Link& link : links_) {
    if (link.peer == communicator_->rank()) {  // periodic images of this rank's own particles
      std::swap(link.incoming, link.outgoing);
    } else {
      exchanges_.push_back({link.peer, link.outgoing.data(), link.outgoing.size(),
                            link.incoming.data(), link.incoming.size()});
    }
  }
  if (!exchanges_.empty()) communicator_->exchange(exchanges_);
}

}  // namespace powderpress
