// The setting "param", whose text is NAME=VALUE.
#pragma once

#include <string>
#include <string_view>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "scene/settings.hpp"

namespace esc {

/// In small letters, and not yet checked.
std::string param_name(std::string_view setting);
/// What follows the '='; empty if there is none.
std::string_view param_value(std::string_view setting);
/// True for NAME=none.
bool removes_param(std::string_view setting);

/// Sets or removes one constant. Throws InputError.
void read_param(Fractal& fractal, std::string_view setting);

/// Warns of each constant in `settings` that neither a formula nor the start reads.
void warn_if_unused(const Fractal& fractal, const Settings& settings, const Control& control);

}  // namespace esc
