// Escapade's public API. Nothing here prints, exits or keeps global state; trouble is reported with
// the exceptions in error.hpp.
#pragma once

#include <atomic>
#include <cstdint>
#include <escapade/error.hpp>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace escapade {

/// Such as "1.1.0".
std::string version();

using WarningHandler = std::function<void(const std::string& message)>;

/// Everything that decides a picture. It is always valid, and cheap to copy.
class Scene {
 public:
  /// The whole Mandelbrot set.
  Scene();
  Scene(const Scene&) = default;
  Scene& operator=(const Scene&) = default;
  ~Scene() = default;

  /// A preset, or any file that `escapade render` opens.
  static Scene load(const std::string& file_or_preset, const WarningHandler& on_warning = {});
  static Scene from_toml(std::string_view text);

  /// Does what `--KEY VALUE` does on the command line; a switch takes "true" or "false". Throws
  /// InputError, and changes nothing, for an unknown key or a bad value.
  Scene& set(const std::string& key, const std::string& value);
  /// Several at once, for flags that depend on each other or repeat, as "formula" and "param" may.
  Scene& set(const std::vector<std::pair<std::string, std::string>>& settings,
             const WarningHandler& on_warning = {});

  /// A scene file's text, with every digit.
  [[nodiscard]] std::string to_toml() const;
  [[nodiscard]] std::int64_t width() const;
  [[nodiscard]] std::int64_t height() const;

  struct Data;  ///< not part of the API

 private:
  friend struct Data;
  std::shared_ptr<const Data> data_;
};

struct Options {
  /// 0: those of the calling thread's TBB arena, which by default has every core. Fewer are used,
  /// with a warning, if the process's limits have no room for them.
  int threads = 0;
  /// Go on from the bands that an interrupted render of the same file saved.
  bool resume = false;
  /// The fraction runs from 0 to 1 in each stage. Called from any thread, but one at a time.
  std::function<void(std::string_view stage, double fraction)> on_progress{};
  WarningHandler on_warning{};
  /// Set it from any thread or a signal handler, and the render throws Cancelled.
  const std::atomic<bool>* cancel = nullptr;
};

/// Streams an image of any size to a file, in the format that the extension names. An existing file
/// is replaced only by a complete one.
void render(const Scene& scene, const std::string& path, const Options& options = {});

/// Colours the samples of an .exr file, as `render` would have drawn them with those `settings`.
/// Throws InputError for a setting that needs other samples.
void recolor(const std::string& exr_path,
             const std::vector<std::pair<std::string, std::string>>& settings,
             const std::string& path, const Options& options = {});

/// 8-bit sRGB: three bytes a pixel, in rows from the top, with no gaps.
std::vector<std::uint8_t> render_pixels(const Scene& scene, const Options& options = {});

}  // namespace escapade
