// Errors that know which setting caused them, so that a flag or a file's line can be named.
#pragma once

#include <string>
#include <string_view>

#include "base/error.hpp"

namespace esc {

/// what() is "KEY: reason".
class SettingError : public InputError {
 public:
  SettingError(std::string_view key, std::string_view reason)
      : InputError(fmt::format("{}: {}", key, reason)), key_length_(key.size()) {}

  [[nodiscard]] std::string_view key() const { return {what(), key_length_}; }

 private:
  std::size_t key_length_;
};

/// Runs `action`, and lays any InputError at the door of `key`.
template <class Action>
auto for_setting(std::string_view key, const Action& action) {
  try {
    return action();
  } catch (const SettingError&) {
    throw;
  } catch (const InputError& error) {
    throw SettingError(key, error.what());
  }
}

/// Runs `action`, and puts "FILE, line N: " before any InputError.
template <class Action>
auto at_line(const std::string& file, std::size_t line, const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    refuse("{}, line {}: {}", file, line, error.what());
  }
}

}  // namespace esc
