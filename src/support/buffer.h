#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include "support/pages.h"

namespace powderpress {

/// Work space whose size changes often. Unlike std::vector it neither copies nor initialises, so
/// resizing takes no time, and spare capacity stays untouched and takes no physical memory.
template <class Value>
class Buffer {
  static_assert(std::is_trivially_copyable_v<Value>);

 public:
  /// The contents survive only if the size does not grow.
  void resize(std::size_t size) {
    const std::size_t bytes = size * sizeof(Value);
    if (bytes > pages_.bytes()) pages_ = Pages(2 * bytes + kLeastSpare);
    pages_.guard_beyond(bytes);
    size_ = size;
  }

  /// Like resize(), but the contents survive.
  void extend(std::size_t size) {
    Buffer old;
    if (size * sizeof(Value) > pages_.bytes()) std::swap(old, *this);
    resize(size);
    if (!old.empty())
      std::memcpy(static_cast<void*>(data()), old.data(), old.size_ * sizeof(Value));
  }

  void assign_zeros(std::size_t size) {
    resize(size);
    if (size > 0) std::memset(static_cast<void*>(data()), 0, size * sizeof(Value));
  }

  /// Asks the processor to bring one of `Parts` equal parts of an element into its cache.
  /// An index out of range does no harm.
  template <int Parts = 1>
  void prefetch(int index, int part = 0) const {
    constexpr int kForReading = 0;
    constexpr int kSecondLevel = 2;
    constexpr std::size_t kLine = 64;
    constexpr std::size_t kBytes = sizeof(Value) / Parts;
    const std::uintptr_t start =
        reinterpret_cast<std::uintptr_t>(data()) + index * sizeof(Value) + part * kBytes;
#pragma GCC unroll 32
    for (std::size_t offset = 0; offset < kBytes; offset += kLine)
      // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not leave its array
      __builtin_prefetch(reinterpret_cast<const void*>(start + offset), kForReading, kSecondLevel);
  }

  int size() const { return static_cast<int>(size_); }
  bool empty() const { return size_ == 0; }
  Value* data() { return static_cast<Value*>(pages_.start()); }
  const Value* data() const { return static_cast<const Value*>(pages_.start()); }
  Value& operator[](std::size_t index) { return data()[index]; }
  const Value& operator[](std::size_t index) const { return data()[index]; }

 private:
  static constexpr std::size_t kLeastSpare = 1 << 16;

  Pages pages_;
  std::size_t size_ = 0;
};

}  // namespace powderpress
