// Other programs' palettes: Fractint .map, GIMP .gpl and .ggr, Ultra Fractal .ugr, and Kalles
// Fraktaler .kfp and .kfr.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"

namespace esc {

/// Reads "FILE" or "FILE.ugr:NAME"; without a name, a .ugr gives its first gradient. The format is
/// told from the contents. Throws InputError.
Palette load_palette(const std::string& file, const Control& control = {});

/// The same from a file's decoded contents, with the name of a .ugr's gradient, or none.
Palette palette_from_text(const std::string& text, const std::string& file,
                          const std::string& gradient, const Control& control);

/// The names of a .ugr's gradients, from its decoded contents; none for the other formats.
std::vector<std::string> gradient_names(const std::string& text);

}  // namespace esc
