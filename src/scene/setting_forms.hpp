// What the rows of the table of settings are written with.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/setting_table.hpp"
#include "scene/values.hpp"

namespace esc::setting_forms {

using Text = std::string_view;
using Context = const SettingContext&;
using Names = std::vector<std::string>;

inline bool is_word(Text value, std::string_view word) { return plain_word(value) == word; }

template <class Enum>
void read_name(Enum& target, Text value, const Names& names) {
  const auto found = std::find(names.begin(), names.end(), plain_word(value));
  if (found == names.end()) {
    refuse("{} is not one of {}{}", excerpt(value), join(names, ", "), suggestion(value, names));
  }
  target = static_cast<Enum>(found - names.begin());
}

template <class Enum>
Names print_name(Enum value, const Names& names) {
  return {names.at(static_cast<std::size_t>(value))};
}

inline Names print_real(double value) { return {format_real(value)}; }
inline Names print_switch(bool value) { return {value ? "true" : "false"}; }

}  // namespace esc::setting_forms
