#include "cli/output_checks.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include "base/output_file.hpp"
#include "base/text.hpp"
#include "export/scene_file.hpp"
#include "exr/exr_file.hpp"
#include "image/format.hpp"
#include "import/load_scene.hpp"
#include "import/png_text.hpp"
#include "scene/palettes.hpp"
#include "scene/presets.hpp"
#include "scene/scene_toml.hpp"
#include "store/still_manifest.hpp"
#include "zoom/soundtrack.hpp"

namespace esc::cli {
namespace {

struct FileKind {
  Content content;
  std::string_view description;
  std::string_view extensions;  ///< the usual one first
};

/// Locations come before scenes, as .f3.toml ends with .toml.
constexpr std::array<FileKind, 12> kFileKinds{{
    {Content::picture, "a picture", ".png .gif .webp .avif .heic .jxl .pgm .pnm .psd .pdf"},
    {Content::samples, "saved samples", ".exr"},
    {Content::video, "a video", ".mp4 .mkv .webm .mov .m4v .avi"},
    {Content::shard, "a shard", ".shard"},
    {Content::location, "another program's location", ".kfr .kfb .f3.toml .par .fct .xpf"},
    {Content::scene, "a scene in TOML", ".toml"},
    {Content::json, "JSON", ".json"},
    {Content::csv, "a CSV table", ".csv"},
    {Content::svg, "an SVG chart", ".svg"},
    {Content::palette, "a palette", ".map .gpl .ggr .ugr .kfp"},
    {Content::saved_work, "the saved work of a render", ".resume"},
    {Content::reference, "a reference orbit", ".reference"},
}};

const FileKind& kind_of(Content content) {
  return *std::ranges::find(kFileKinds, content, &FileKind::content);
}

std::optional<Content> content_named_by(const std::string& path) {
  if (format_named_by(path)) return still_content(path);
  const std::string name = lower(path);
  for (const FileKind& kind : kFileKinds) {
    for (const std::string_view extension : words_of(kind.extensions)) {
      if (name.ends_with(extension)) return kind.content;
    }
  }
  return std::nullopt;
}

/// Takes the file for a location if it is none of our own kinds.
Content content_inside(const std::string& path) {
  if (read_file_start(path, kPngSignature.size()) == kPngSignature) return Content::picture;
  if (is_exr_file(path)) return Content::samples;
  if (const std::string_view magic = magic_of(path); !magic.empty()) {
    return magic == kShardMagic ? Content::shard : Content::saved_work;
  }
  try {
    scene_from_toml(read_text_file(path));
    return Content::scene;
  } catch (const InputError&) {
    return Content::location;
  }
}

/// `subject` is how the message begins.
void check_name(const std::string& name, const std::string& subject, Content content) {
  const Content named = content_named_by(name).value_or(content);
  // Scripts name shards after the picture or video that they are part of.
  const bool is_still = named == Content::picture || named == Content::samples;
  if (named == content || (content == Content::shard && is_still) ||
      (content == Content::video && named == Content::shard)) {
    return;
  }
  const FileKind& kind = kind_of(content);
  refuse("{} is a name for {}, but would hold {}; name a {} file", subject,
         kind_of(named).description, kind.description, words_of(kind.extensions).front());
}

/// What a file that is already there holds, if that is known.
std::optional<Content> content_at(const std::string& path) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path, absent) || std::filesystem::is_empty(path, absent))
    return std::nullopt;
  try {
    const Content inside = content_inside(path);
    if (inside != Content::location) return inside;
    if (content_named_by(path) == Content::picture) return Content::picture;
    load_scene(std::filesystem::absolute(path));
    return inside;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

Content still_content(const std::string& path) {
  return format_named_by(path) == Format::exr ? Content::samples : Content::picture;
}

void check_replaced_file(const std::string& path, Content content) {
  const Content held = content_at(path).value_or(content);
  if (held == content) return;
  refuse("{} holds {}, and would be replaced by {}; name another output, or remove it", path,
         kind_of(held).description, kind_of(content).description);
}

void check_extension(const std::string& path, Content content) {
  if (!is_stream(path)) check_name(path, path, content);
  check_link_target(path, content);
}

void check_link_target(const std::string& path, Content content) {
  const std::string target = follow_links(path);
  if (target == path || is_stream(path)) return;
  check_name(target, fmt::format("{} is a link to {}, which", path, target), content);
}

void check_inputs_survive(const Arguments& arguments, const std::string& path, Content content) {
  const auto is_output = [&](const std::string& input) {
    std::error_code absent;
    return std::filesystem::is_regular_file(input, absent) && same_file(input, path);
  };
  const auto check = [&](Content held) {
    if (held == content) return;
    refuse("{} is an input that holds {}, and would be replaced by {}; name another output", path,
           kind_of(held).description, kind_of(content).description);
  };
  if (is_stream(path)) return;
  for (const std::string& scene : arguments.positionals) {
    if (find_preset(scene) == nullptr && is_output(scene)) check(content_inside(scene));
  }
  for (const auto& [key, value] : arguments.scene_flags) {
    if (key != "palette" || std::ranges::count(palette_names(), lower(value)) > 0) continue;
    if (is_output(value)) check(Content::palette);
  }
  if (const auto audio = arguments.value("audio")) check_sound_survives(*audio, path);
}

void check_scene_output(const Arguments& arguments, const std::string& path) {
  check_writable(path);
  const SceneFormat format = scene_format_of(path);
  const Content content = format == SceneFormat::toml ? Content::scene : Content::location;
  check_extension(path, content);
  check_inputs_survive(arguments, path, content);
  check_replaced_file(path, content);
  if (content == Content::scene) return;
  const std::string target = follow_links(path);
  if (content_named_by(target) == content && scene_format_of(target) != format) {
    refuse("{} is a link to {}, which is a name for another format; name another output", path,
           target);
  }
  for (const std::string& input : arguments.positionals) {
    if (find_preset(input) != nullptr || !same_file(input, path)) continue;
    refuse(
        "{} is an input that holds {}, and would lose the keys that Escapade does not read; "
        "name another output",
        path, kind_of(content).description);
  }
}

bool same_file(const std::string& one, const std::string& other) {
  const auto resolved = [](const std::string& path) {
    std::error_code error;
    const auto result =
        std::filesystem::weakly_canonical(std::filesystem::absolute(follow_links(path)), error);
    return error ? path : result.string();
  };
  return resolved(one) == resolved(other);
}

}  // namespace esc::cli
