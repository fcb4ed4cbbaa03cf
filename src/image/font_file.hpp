// Finding a font's file, and checking it.
#pragma once

#include <string>
#include <vector>

namespace esc {

/// Where Linux and macOS keep fonts, for everyone and for this user.
std::vector<std::string> system_font_folders();

/// The files of well-known sans-serif fonts in these folders or below, the best first.
std::vector<std::string> find_font_files(const std::vector<std::string>& folders);

/// stb_truetype trusts what it reads. So this throws InputError unless the file is a TrueType or
/// OpenType font, or a collection of them, with all of its tables there.
std::string read_font_file(const std::string& path);

}  // namespace esc
