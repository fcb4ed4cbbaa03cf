// The scene of an `escapade` command, as it is copied from a terminal or a web page.
#pragma once

#include <string_view>

#include "base/control.hpp"
#include "explore/view_state.hpp"

namespace esc::explore {

/// Whether the text is a whole command, or some of its flags.
bool is_command(std::string_view text);

/// A whole command replaces the scene, and flags alone change it. Warns of the flags that it leaves
/// out. Runs nothing, and reads no file. Throws InputError.
void apply_command(ViewState& state, std::string_view text, const Control& control);

}  // namespace esc::explore
