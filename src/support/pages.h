#pragma once

#include <cstddef>

namespace powderpress {

/// Whole pages, straight from the operating system. They take no physical memory until they are
/// written, and give it back when freed, where the heap would keep a hole.
class Pages {
 public:
  Pages() = default;

  /// Throws std::bad_alloc.
  explicit Pages(std::size_t bytes);

  Pages(Pages&& other) noexcept;
  Pages& operator=(Pages&& other) noexcept;
  ~Pages();

  void* start() const { return start_; }
  std::size_t bytes() const { return bytes_; }

  /// Lets AddressSanitizer, if present, report any access past the first `bytes`.
  void guard_beyond(std::size_t bytes) const;

 private:
  void* start_ = nullptr;
  std::size_t bytes_ = 0;
};

}  // namespace powderpress
