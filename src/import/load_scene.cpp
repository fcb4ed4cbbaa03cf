#include "import/load_scene.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "base/text.hpp"
#include "import/exr_scene.hpp"
#include "import/png_text.hpp"
#include "import/readers.hpp"
#include "scene/palettes.hpp"
#include "scene/presets.hpp"
#include "scene/scene_toml.hpp"
#include "scene/size.hpp"

namespace esc {
namespace {

/// For a file that no reader took: says what it is, if it is of a kind that we know.
void refuse_known_kind(std::string_view text, const std::string& name) {
  const std::string file = lower(name);
  const std::string small = lower(text);
  const auto has = [&](std::string_view mark) { return small.find(mark) != std::string::npos; };
  std::string_view kind;
  if (file.ends_with(".fct") || small.starts_with("gnofract4d")) {
    kind = "a Gnofract4D .fct";
  } else if (file.ends_with(".xpf") || file.ends_with(".xaf") || has("(initstate)")) {
    kind = "a XaoS .xpf or .xaf";
  } else if (file.ends_with(".upr") || (has("\nmapping:") && has("\nformula:"))) {
    kind = "an Ultra Fractal .upr";
  } else if (file.ends_with(".par") || (has("{") && (has("center-mag=") || has("corners=")))) {
    kind = "a Fractint .par";
  } else if (names_palette_file(name) && !is_kalles_fraktaler(text)) {
    refuse("{} is a palette, not a scene; give it with --palette", name);
  } else {
    return;
  }
  refuse("{} is {} file, which Escapade can't import; give its view with --center and --span", name,
         kind);
}

Scene scene_in_any_format(const std::string& text, const SceneSource& source) {
  const std::string name = lower(source.name);
  if (is_kalles_fraktaler(text) || (name.ends_with(".kfr") && text.find(": ") != text.npos)) {
    return read_kalles_fraktaler(text, source);
  }
  if (is_line_config(text)) return read_line_config(text, source.name);
  if (is_deep_drill(text, source.name)) return read_deep_drill(text, source);
  if (text.find('=') == std::string::npos && !name.ends_with(".toml")) {
    refuse("{} is not a scene file, a PNG, a .kfr, an .f3.toml, an .ini or a line-by-line config",
           source.name);
  }
  const auto entries = parse_toml(text, source.name);
  if (name.ends_with(".f3.toml") || is_fraktaler3(entries)) return read_fraktaler3(entries, source);
  return is_rust_fractal(entries) ? read_rust_fractal(entries, source)
                                  : read_scene_toml(entries, source);
}

Scene scene_from_text(std::string_view bytes, const SceneSource& source) {
  const std::string text = decode_text(bytes, source.name);
  if (trim(text).empty()) refuse("{} is empty", source.name);
  try {
    return scene_in_any_format(text, source);
  } catch (const InputError&) {
    refuse_known_kind(text, source.name);
    throw;
  }
}

Scene scene_from_png(std::istream& stream, const SceneSource& source) {
  const std::string& name = source.name;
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
  Scene scene = scene_from_text(text, source);
  scene.image.width = side_in_pixels(static_cast<double>(png.width));
  scene.image.height = side_in_pixels(static_cast<double>(png.height));
  return scene;
}

}  // namespace

bool is_comment(std::string_view line) {
  return line.starts_with('#') || line.starts_with("//") || line.starts_with(';');
}

Scene scene_from_bytes(std::string_view bytes, const std::string& name, const Control& control,
                       const Settings& overrides) {
  const SceneSource source{name, control, overrides};
  if (bytes.starts_with(kExrSignature)) {
    return read_exr_scene(ExrFile(bytes_of(bytes), name, kCountChannels), source);
  }
  if (!bytes.starts_with(kPngSignature)) return scene_from_text(bytes, source);
  std::istringstream stream{std::string(bytes)};
  return scene_from_png(stream, source);
}

Scene load_scene(const std::string& file_or_preset, const Control& control,
                 const Settings& overrides) {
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
  if (is_exr_file(name))
    return read_exr_scene(ExrFile(name, kCountChannels), {name, control, overrides});
  if (regular && lower(name).ends_with(".exr")) {
    refuse("{} is damaged, or is not an OpenEXR file: it does not begin as one does", name);
  }
  if (regular && read_file_start(name, kPngSignature.size()) == kPngSignature) {
    std::ifstream stream(name, std::ios::binary);
    return scene_from_png(stream, {name, control, overrides});
  }
  return scene_from_bytes(read_file_start(name, kMaxTextBytes + 1), name, control, overrides);
}

}  // namespace esc
