// rust-fractal's .toml, whose keys are all at the top level.
#include "base/text.hpp"
#include "import/location.hpp"
#include "import/location_file.hpp"
#include "import/readers.hpp"

namespace esc {
namespace {

bool is_burning_ship_type(std::string_view type) {
  if (!is_one_of(lower(type), "mandelbrot burningship")) {
    refuse("{} is neither mandelbrot nor burningship; give the formula with --formula",
           excerpt(type));
  }
  return lower(type) == "burningship";
}

}  // namespace

bool is_rust_fractal(const std::vector<TomlEntry>& entries) {
  return find_entry(entries, "real") != nullptr || find_entry(entries, "imag") != nullptr;
}

Scene read_rust_fractal(const std::vector<TomlEntry>& entries, const SceneSource& source) {
  LocationFile file(entries, source);
  // Its rows run down the imaginary axis, and it turns the view after that mirroring, as we do.
  file.scene().view.flip = true;
  file.scene().view.center = {"-0.75", "0"};
  file.scene().fractal.max_iter = 1000;
  file.read_place("real", "imag", "zoom");
  file.read_part("rotate", [&](Scene& scene) { scene.view.rotate = file.real("rotate", 0); });
  file.read_limit("iterations");
  file.read_size("image_width", "image_height");
  file.read_formulas([&](Fractal& fractal) {
    const bool ship = file.get("fractal_type", false, is_burning_ship_type);
    const FoldedPower step{{ship, ship}, file.integer("fractal_power", 2, 2, 1024)};
    set_formulas(fractal, {step.of()});
  });
  return file.finish(
      "approximation_order auto_adjust_iterations analytic_derivative data_storage_interval "
      "display_glitches experimental export frames frame_offset glitch_* jitter* probe_sampling "
      "remove_centre series_approximation_* show_output valid_iteration_* zoom_scale");
}

}  // namespace esc
