#pragma once

#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace powderpress {

/// Takes values down as doubles, or gives them back. A class lists its state once for both:
///
///     void archive(Archive& numbers) { numbers(force_, steps_); }
///
/// Restart files hold these lists, so a change to one needs a new format.
class Archive {
 public:
  template <class... Values>
  static std::vector<double> of(Values&... values) {
    Archive archive;
    archive(values...);
    return std::move(archive.numbers_);
  }

  /// Throws std::out_of_range if the numbers end too soon.
  template <class... Values>
  static void restore(std::vector<double> numbers, Values&... values) {
    Archive archive;
    archive.numbers_ = std::move(numbers);
    archive.is_reading_ = true;
    archive(values...);
  }

  template <class... Values>
  void operator()(Values&... values) {
    (pass(values), ...);
  }

  /// For values at the very end that an older format lacks. They then stay as they are.
  template <class... Values>
  void if_stored(Values&... values) {
    if (!is_reading_ || next_ < numbers_.size()) (*this)(values...);
  }

 private:
  template <class Value>
  void pass(Value& value) {
    if constexpr (std::is_class_v<Value>) {
      value.archive(*this);
    } else if (is_reading_) {
      value = static_cast<Value>(numbers_.at(next_++));
    } else {
      numbers_.push_back(static_cast<double>(value));
    }
  }

  template <class Value>
  void pass(std::optional<Value>& value) {
    bool is_there = value.has_value();
    pass(is_there);
    if (!is_there) return value.reset();
    pass(value ? *value : value.emplace());
  }

  template <class First, class Second>
  void pass(std::pair<First, Second>& pair) {
    (*this)(pair.first, pair.second);
  }

  template <class Value>
  void pass(std::vector<Value>& values) {
    std::size_t size = values.size();
    pass(size);
    values.resize(size);
    for (Value& value : values) pass(value);
  }

  void pass(std::string& text) {
    std::vector<unsigned char> bytes(text.begin(), text.end());
    pass(bytes);
    text.assign(bytes.begin(), bytes.end());
  }

  template <class Key, class Value>
  void pass(std::map<Key, Value>& map) {
    std::vector<std::pair<Key, Value>> entries(map.begin(), map.end());
    pass(entries);
    if (is_reading_) map = {entries.begin(), entries.end()};
  }

  std::vector<double> numbers_;
  std::size_t next_ = 0;
  bool is_reading_ = false;
};

}  // namespace powderpress
