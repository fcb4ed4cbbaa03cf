#include "atlas/atlas.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "atlas/annotate.hpp"
#include "base/big_float.hpp"
#include "base/output_file.hpp"
#include "base/text.hpp"
#include "image/png.hpp"
#include "render/renderer.hpp"
#include "sample/auto_stretch.hpp"
#include "scene/fit.hpp"
#include "scene/frame.hpp"
#include "scene/scene_toml.hpp"
#include "scene/settings.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::size_t kMaxConstants = 1000;
/// Each picture is held in memory, to be drawn on.
constexpr std::int64_t kMaxPixels = 150'000'000;

/// "0.285 + 0.01i", with long numbers rounded.
std::string constant_text(const DecimalComplex& constant) {
  const auto shown = [](const std::string& number) {
    return number.size() > 24 ? BigFloat(number, 128).to_decimal(18) : lower(number);
  };
  const std::string im = shown(constant.im);
  return shown(constant.re) + (im[0] == '-' ? " - " + im.substr(1) : " + " + im) + "i";
}

std::vector<std::string> file_names(const std::vector<DecimalComplex>& constants) {
  std::vector<std::string> names;
  for (const DecimalComplex& constant : constants) {
    const std::string stem = "julia_" + replace_all(constant_text(constant), " ", "");
    const bool repeated = std::count(names.begin(), names.end(), stem + ".png") > 0;
    names.push_back(repeated ? fmt::format("{}_{}.png", stem, names.size() + 1) : stem + ".png");
  }
  names.insert(names.end(), {"mandelbrot-map.png", "contact-sheet.png"});
  return names;
}

/// The whole parameter plane of the scene's formula, widened to hold every constant.
Scene map_scene(Scene scene, const std::vector<DecimalComplex>& constants) {
  scene.fractal.julia.reset();
  scene.fractal.start.clear();
  scene.view = {};
  renew_fit(scene);
  scene.precision = Precision::automatic;
  const Frame home = frame_of(scene);
  const double shape = static_cast<double>(home.width) / static_cast<double>(home.height);
  double span = home.span().to_double();
  for (const auto& [re, im] : constants) {
    span = std::max({span, 2.2 * std::abs(parse_double(re) - parse_double(home.center.re)),
                     2.2 * std::abs(parse_double(im) - parse_double(home.center.im)) * shape});
  }
  scene.view.center = home.center;
  scene.view.span = format_real(span);
  return scene;
}

std::vector<Point> places_on(const Scene& map, const std::vector<DecimalComplex>& constants) {
  const Frame frame = frame_of(map);
  const Point middle{static_cast<double>(frame.width) / 2, static_cast<double>(frame.height) / 2};
  const double scale = 2 * middle.x / frame.span().to_double();
  std::vector<Point> points;
  points.reserve(constants.size());
  for (const auto& [re, im] : constants) {
    points.push_back({middle.x + (parse_double(re) - parse_double(frame.center.re)) * scale,
                      middle.y - (parse_double(im) - parse_double(frame.center.im)) * scale});
  }
  return points;
}

class ContactSheet {
 public:
  ContactSheet(const Image& image, std::size_t count)
      : columns_(std::lround(std::ceil(std::sqrt(count)))),
        cell_(std::clamp<std::int64_t>(4000 / columns_, 200, 480)),
        width_(fitted(image.width, image)),
        height_(fitted(image.height, image)),
        canvas_(kGap + columns_ * (cell_ + kGap),
                kGap + ((static_cast<std::int64_t>(count) - 1) / columns_ + 1) * row_height(),
                rgb(0x202024)) {}

  void add(const Canvas& picture, const Font& font, const std::string& caption) {
    const std::int64_t left = kGap + added_ % columns_ * (cell_ + kGap);
    const std::int64_t top = kGap + added_ / columns_ * row_height();
    canvas_.paste(picture.shrunk(width_, height_), left + (cell_ - width_) / 2, top);
    const auto x = static_cast<double>(left);
    const auto y = static_cast<double>(top + height_);
    draw_caption(canvas_, font, {x, y, x + static_cast<double>(cell_), y + kCaption},
                 std::to_string(++added_), caption);
  }

  Canvas& canvas() { return canvas_; }

 private:
  static constexpr std::int64_t kGap = 10;
  static constexpr std::int64_t kCaption = 30;

  [[nodiscard]] std::int64_t fitted(std::int64_t side, const Image& image) const {
    return std::max<std::int64_t>(1, side * cell_ / std::max({image.width, image.height, cell_}));
  }
  [[nodiscard]] std::int64_t row_height() const { return height_ + kCaption + kGap; }

  std::int64_t columns_, cell_;
  std::int64_t width_, height_;  ///< of a thumbnail
  Canvas canvas_;
  std::int64_t added_ = 0;
};

struct Raster {
  Canvas canvas;
  std::int64_t max_iter;
  Scene scene;  ///< with its fit in numbers
};

Raster draw(const Scene& scene, Isa isa, Control control) {
  control.on_progress = nullptr;  // the atlas counts whole pictures
  const Renderer renderer(scene, isa, control);
  Canvas canvas(scene.image.width, scene.image.height);
  renderer.render({0, 0, canvas.width(), canvas.height()}, PixelFormat::rgb8, canvas.bytes(),
                  3 * static_cast<std::size_t>(canvas.width()));
  return {std::move(canvas), renderer.max_iter(), renderer.scene()};
}

/// Without a scene, the PNG carries none.
void save(const std::string& path, Canvas& canvas, const Scene* scene) {
  ImageSpec spec{canvas.width(), canvas.height()};
  if (scene != nullptr) {
    spec.dpi = scene->image.dpi;
    spec.scene = to_toml(*scene);
  }
  write_png(path, spec, canvas.bytes());
}

/// Coarse letters are better than no atlas.
Font best_font(const Control& control) {
  try {
    return Font::from_system();
  } catch (const InputError& error) {
    control.warn(fmt::format("using coarse built-in letters: {}", error.what()));
    return Font::built_in();
  }
}

void check_request(Scene scene, const std::vector<DecimalComplex>& constants) {
  if (constants.empty()) refuse("an atlas needs constants; give --julia RE,IM or --list FILE");
  if (constants.size() > kMaxConstants) {
    refuse("{} constants are over the limit of {}; split the list", constants.size(),
           kMaxConstants);
  }
  if (scene.image.width * scene.image.height > kMaxPixels) {
    refuse("an atlas's pictures may have {} megapixels each; for more, use 'render --julia'",
           kMaxPixels / 1'000'000);
  }
  if (scene.image.depth != 8) refuse("an atlas has 8 bits a channel; for 16, use 'render --julia'");
  for (const DecimalComplex& constant : constants) {
    scene.fractal.julia = constant;
    validate(scene);
  }
}

}  // namespace

std::vector<std::string> write_atlas(const Scene& scene,
                                     const std::vector<DecimalComplex>& constants,
                                     const std::string& folder, Isa isa, const Control& control) {
  check_request(scene, constants);
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) refuse("cannot make the folder {}: {}", folder, error.message());
  std::vector<std::string> paths = file_names(constants);
  for (std::string& path : paths) {
    path = (std::filesystem::path(folder) / path).string();
    check_writable(path);
  }

  const Font font = best_font(control);
  const auto width = static_cast<double>(scene.image.width);
  const auto height = static_cast<double>(scene.image.height);
  const double strip = std::min(height / 4, std::max(20.0, height / 18));
  ContactSheet sheet(scene.image, constants.size());
  for (std::size_t k = 0; k < constants.size(); ++k) {
    control.report(
        {"atlas", "pictures", static_cast<double>(k), static_cast<double>(paths.size())});
    Scene julia = scene;
    julia.fractal.julia = constants[k];
    julia = resolve_stretch(julia, isa, control);
    renew_fit(julia);
    auto [canvas, max_iter, drawn] = draw(julia, isa, control);
    const std::string caption = "c = " + replace_all(constant_text(constants[k]), "-", "−");
    sheet.add(canvas, font, caption);
    draw_caption(canvas, font, {0, height - strip, width, height}, caption,
                 fmt::format("{} iteration{}", max_iter, max_iter == 1 ? "" : "s"));
    save(paths[k], canvas, &drawn);
  }

  const Scene map = map_scene(scene, constants);
  Raster picture = draw(map, isa, control);
  draw_markers(picture.canvas, font, places_on(map, constants));
  save(paths[constants.size()], picture.canvas, &picture.scene);
  save(paths.back(), sheet.canvas(), nullptr);
  return paths;
}

}  // namespace esc
