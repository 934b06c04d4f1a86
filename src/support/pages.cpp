#include "support/pages.h"

#include <sys/mman.h>

#include <new>
#include <utility>

#ifdef POWDERPRESS_SANITIZE
#include <sanitizer/asan_interface.h>
#endif

namespace powderpress {

Pages::Pages(std::size_t bytes)
    : start_(mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)),
      bytes_(bytes) {
  if (start_ == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
}

Pages::Pages(Pages&& other) noexcept
    : start_(std::exchange(other.start_, nullptr)), bytes_(std::exchange(other.bytes_, 0)) {}

Pages& Pages::operator=(Pages&& other) noexcept {
  std::swap(start_, other.start_);
  std::swap(bytes_, other.bytes_);
  return *this;
}

Pages::~Pages() {
  guard_beyond(bytes_);
  if (start_ != nullptr) munmap(start_, bytes_);
}

void Pages::guard_beyond([[maybe_unused]] std::size_t bytes) const {
#ifdef POWDERPRESS_SANITIZE
  ASAN_UNPOISON_MEMORY_REGION(start_, bytes);
  ASAN_POISON_MEMORY_REGION(static_cast<char*>(start_) + bytes, bytes_ - bytes);
#endif
}

}  // namespace powderpress
