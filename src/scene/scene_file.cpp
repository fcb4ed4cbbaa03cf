#include "scene/scene_file.hpp"

#include <filesystem>
#include <fstream>
#include <sstream>

#include "base/text.hpp"
#include "scene/presets.hpp"
#include "scene/readers.hpp"
#include "scene/size.hpp"

namespace esc {
namespace {

Scene scene_from_text(std::string_view bytes, const std::string& name, const Control& control) {
  const std::string text = decode_text(bytes, name);
  if (trim(text).empty()) refuse("{} is empty", name);
  if (is_kalles_fraktaler(text) ||
      (lower(name).ends_with(".kfr") && text.find(": ") != text.npos)) {
    return read_kalles_fraktaler(text, name, control);
  }
  if (is_line_config(text)) return read_line_config(text, name);
  if (text.find('=') == std::string::npos && !lower(name).ends_with(".toml")) {
    refuse("{} is not a scene file, a PNG, a .kfr, an .f3.toml or a line-by-line config", name);
  }
  const auto entries = parse_toml(text, name);
  return lower(name).ends_with(".f3.toml") || is_fraktaler3(entries)
             ? read_fraktaler3(entries, name, control)
             : read_scene_toml(entries, name);
}

Scene scene_from_png(std::istream& stream, const std::string& name, const Control& control) {
  const PngText png = read_png_text(stream, name);
  if (png.ours) return scene_from_toml(png.text, name);
  const std::string text = decode_text(png.text, name);
  const bool location = is_kalles_fraktaler(text) || text.find("location") != std::string::npos ||
                        text.find("fraktaler-3") != std::string::npos;
  if (!location) {
    refuse(
        "{} carries no scene; only PNGs as Escapade, Kalles Fraktaler or Fraktaler 3 wrote them "
        "do, and image editors often drop it",
        name);
  }
  Scene scene = scene_from_text(text, name, control);
  scene.image.width = side_in_pixels(static_cast<double>(png.width));
  scene.image.height = side_in_pixels(static_cast<double>(png.height));
  return scene;
}

}  // namespace

Scene scene_from_bytes(std::string_view bytes, const std::string& name, const Control& control) {
  if (!bytes.starts_with(kPngSignature)) return scene_from_text(bytes, name, control);
  std::istringstream stream{std::string(bytes)};
  return scene_from_png(stream, name, control);
}

Scene load_scene(const std::string& file_or_preset, const Control& control) {
  const std::string& name = file_or_preset;
  std::error_code unreadable;
  const auto type = std::filesystem::status(name, unreadable).type();
  const bool regular = type == std::filesystem::file_type::regular;
  if (const Preset* preset = find_preset(name)) {
    if (regular) control.warn(fmt::format("using the preset {0}; for the file, write ./{0}", name));
    return scene_of(*preset);
  }
  if (type == std::filesystem::file_type::not_found) {
    refuse("{} is neither a file nor a preset ('escapade info' lists them){}", excerpt(name),
           suggestion(name, preset_names()));
  }
  if (regular && read_file_start(name, kPngSignature.size()) == kPngSignature) {
    std::ifstream stream(name, std::ios::binary);
    return scene_from_png(stream, name, control);
  }
  return scene_from_bytes(read_file_start(name, kMaxTextBytes + 1), name, control);
}

}  // namespace esc
