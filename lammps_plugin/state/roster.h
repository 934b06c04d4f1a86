#pragma once

#include <algorithm>
#include <vector>

namespace powderpress {

/// The members of some kind that exist now. Each is listed for exactly as long as its Seat lives,
/// so no deck can leave an entry that points at nothing.
template <class Member>
class Roster {
 public:
  class Seat {
   public:
    Seat(Roster& roster, Member& member) : members_(roster.members_), member_(&member) {
      members_.push_back(member_);
    }
    Seat(const Seat&) = delete;
    Seat& operator=(const Seat&) = delete;
    ~Seat() { members_.erase(std::find(members_.begin(), members_.end(), member_)); }

   private:
    std::vector<Member*>& members_;
    Member* member_;
  };

  const std::vector<Member*>& all() const { return members_; }
  bool empty() const { return members_.empty(); }

  /// The roster must not be empty.
  Member& first() const { return *members_.front(); }

  template <class KeyOf>
  void sort_by(KeyOf key_of) {
    std::sort(members_.begin(), members_.end(),
              [&](const Member* a, const Member* b) { return key_of(*a) < key_of(*b); });
  }

 private:
  std::vector<Member*> members_;
};

}  // namespace powderpress
