// A place, as people copy it from a forum, another program or a terminal.
#pragma once

#include <string_view>

#include "base/control.hpp"
#include "explore/view_state.hpp"

namespace esc::explore {

/// Takes coordinates, with or without a scale, which change only the place; or an `escapade`
/// command or a scene file's text, which replace the scene. Reads no file. Throws InputError.
void apply_pasted(ViewState& state, std::string_view text, const Control& control);

}  // namespace esc::explore
