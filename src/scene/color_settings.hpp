// The rows of the table of settings that decide a scene's colours.
#pragma once

#include <vector>

#include "scene/setting_table.hpp"

namespace esc {

void add_color_settings(std::vector<Setting>& table);

}  // namespace esc
