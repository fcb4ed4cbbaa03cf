// What the scripts in this folder need beside the program itself:
//   baselines 'exp(z)+c'   iterates a view with std::complex, and prints the sum of its counts
//   baselines 'sin(z)*c'   likewise
//   baselines stb          prints the size of stb_image_write's PNG for the PPM on standard input
//   baselines serial OUT   prints the seconds that one thread works alone for the poster scene
#include <chrono>
#include <complex>
#include <iostream>
#include <string>
#include <vector>

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#include <stb_image_write.h>

#include "base/cpu.hpp"
#include "image/band_pipeline.hpp"
#include "render/output_job.hpp"
#include "scene/presets.hpp"
#include "scene/settings.hpp"

namespace {

using Complex = std::complex<double>;

template <class Step>
long sum_of_counts(Step step) {
  long sum = 0;
  for (int row = 0; row < 360; ++row) {
    for (int column = 0; column < 640; ++column) {
      const Complex c((column - 319.5) / 80, (179.5 - row) / 80);
      int n = 0;
      for (Complex z = c; n < 200 && std::norm(z) <= 50 * 50; ++n) z = step(z, c);
      sum += n;
    }
  }
  return sum;
}

long stb_size() {
  std::string word;
  int width = 0;
  int height = 0;
  std::cin >> word >> width >> height >> word;
  std::vector<char> pixels(std::size_t{3} * width * height);
  std::cin.ignore().read(pixels.data(), std::ssize(pixels));
  long size = 0;
  const auto count = [](void* total, void*, int bytes) { *static_cast<long*>(total) += bytes; };
  stbi_write_png_to_func(count, &size, width, height, 3, pixels.data(), 3 * width);
  return size;
}

/// All before the first band and after the last, and the pipeline's own stages.
double serial_seconds(const std::string& path) {
  using Clock = std::chrono::steady_clock;
  Clock::duration serial{};
  Clock::time_point start = Clock::now();
  esc::Control control;
  control.on_progress = [&](const esc::Progress& progress) {
    if (progress.done == 0) serial += Clock::now() - start;
    start = Clock::now();
  };
  esc::Scene scene = scene_of(*esc::find_preset("home"));
  apply_settings(scene, {{"size", "6000x4000"}});
  esc::with_threads(1, [&] {
    render_to_file(scene, path, {}, control);
    const esc::ImageSpec spec{scene.image.width, scene.image.height};
    run_bands(
        spec, 0, spec.bands(), [](auto, auto&) {}, [](auto, auto&) {});
  });
  return std::chrono::duration<double>(serial + (Clock::now() - start)).count();
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::string what = words.empty() ? "" : words[0];
  if (what == "exp(z)+c") {
    std::cout << sum_of_counts([](Complex z, Complex c) { return std::exp(z) + c; });
  } else if (what == "sin(z)*c") {
    std::cout << sum_of_counts([](Complex z, Complex c) { return std::sin(z) * c; });
  } else if (what == "stb") {
    std::cout << stb_size();
  } else if (what == "serial" && words.size() == 2) {
    std::cout << serial_seconds(words[1]);
  } else {
    std::cerr << "usage: baselines 'exp(z)+c' | 'sin(z)*c' | stb | serial OUT.png\n";
    return 2;
  }
  std::cout << '\n';
}
