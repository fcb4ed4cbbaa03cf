#include "scene/command_line.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "scene/looks.hpp"
#include "scene/settings.hpp"

namespace esc {

std::string command_line(std::string_view subcommand, const Scene& scene) {
  std::string line = fmt::format("escapade {}", subcommand);
  for (const auto& [key, value] : shortest_settings_of(scene)) {
    if (std::ranges::find(setting_list(), key, &SettingInfo::key)->value.empty()) {
      line += fmt::format(" --{}{}", value == "true" ? "" : "no-", key);
    } else {
      // Apart from its flag, a formula such as -z^2 would be taken for an option.
      const bool like_flag = value.starts_with('-') && value.find_first_of("0123456789") != 1;
      line += fmt::format(" --{}{}{}", key, like_flag ? '=' : ' ', shell_quote(value));
    }
  }
  return line;
}

}  // namespace esc
