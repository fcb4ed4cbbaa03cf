#include "zoom/drawn_films.hpp"

#include <cmath>

#include "render/renderer.hpp"
#include "zoom/animator.hpp"

namespace esc::test {

Scene seahorse(const Settings& settings) {
  Scene scene;
  apply_settings(
      scene,
      {{"center", "-0.743643887037158704752191506114774,0.131825904205311970493132056385139"},
       {"zoom", "1e4"},
       {"size", "96x54"},
       {"max-iter", "2000"}});
  apply_settings(scene, settings);
  return scene;
}

Pixels blank(const Scene& scene) { return Pixels(scene.image.width * scene.image.height * 3); }

Pixels rendered(Scene scene, int aa) {
  scene.image.aa = aa;
  Pixels pixels = blank(scene);
  Renderer(scene, Isa::automatic, {})
      .render({0, 0, scene.image.width, scene.image.height}, PixelFormat::rgb8, pixels.data(),
              scene.image.width * 3);
  return pixels;
}

std::vector<Pixels> frames_of(const Film& film, std::int64_t first,
                              const std::optional<std::string>& map) {
  const Control control;
  const FrameRange range{first, film.frames()};
  ReferenceCache references;
  FilmSampler sampler(film, Isa::automatic, map, control, references);
  sampler.prepare(Animator::reach_of(film, range));
  sampler.fill(sampler.find_gaps(Animator::reach_of(film, range)));
  Animator animator(film, range, sampler, control);
  std::vector<Pixels> frames;
  for (std::int64_t frame = first; frame < film.frames(); ++frame) {
    const std::vector<ScheduledFrame> round{{frame, film.frames() - 1}};
    const Shot shot = animator.plan(round).at(0);
    Animator::sample(shot);
    animator.paint(shot);
    animator.draw(shot, frames.emplace_back(blank(film.scene)).data());
  }
  return frames;
}

double mean_of(const Pixels& pixels, int channel) {
  double sum = 0;
  for (std::size_t k = channel; k < pixels.size(); k += 3) sum += static_cast<int>(pixels[k]);
  return 3 * sum / static_cast<double>(pixels.size());
}

double correlation(const Pixels& a, const Pixels& b) {
  const auto covariance = [](const Pixels& x, const Pixels& y) {
    double sum = 0;
    for (int channel = 0; channel < 3; ++channel) {
      const double x_mean = mean_of(x, channel), y_mean = mean_of(y, channel);
      for (std::size_t k = channel; k < x.size(); k += 3)
        sum += (static_cast<int>(x[k]) - x_mean) * (static_cast<int>(y[k]) - y_mean);
    }
    return sum;
  };
  return covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b));
}

double mean_square_error(const Pixels& a, const Pixels& b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    const int error = static_cast<int>(a[k]) - static_cast<int>(b[k]);
    sum += error * error;
  }
  return sum / static_cast<double>(a.size());
}

double gain_over_render(const Pixels& frame, const Scene& scene) {
  const Pixels reference = rendered(scene, 4);
  return 10 * std::log10(mean_square_error(rendered(scene), reference) /
                         mean_square_error(frame, reference));
}

}  // namespace esc::test
