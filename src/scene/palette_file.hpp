// Other programs' palettes: Fractint .map, GIMP .gpl and .ggr, and Ultra Fractal .ugr.
#pragma once

#include <string>
#include <string_view>

#include "scene/scene.hpp"

namespace esc {

/// Whether the text ends in one of the extensions, or is "FILE.ugr:NAME".
bool names_palette_file(std::string_view text);

/// Reads "FILE" or "FILE.ugr:NAME"; without a name, a .ugr gives its first gradient. The format is
/// told from the contents. Throws InputError.
Palette load_palette(const std::string& file);

}  // namespace esc
