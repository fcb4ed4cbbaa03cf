// Tells from a few of a picture's pixels whether its colours hide what there is to see.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <mutex>

#include "image/image_spec.hpp"

namespace esc {

struct Rect;

enum class Appearance { fine, flat, noisy };

class AppearanceMeter {
 public:
  explicit AppearanceMeter(const ImageSpec& spec) : spec_(spec) {}

  /// Takes whole rows. Several threads may call it at once.
  void add(const Rect& rect, const std::byte* rows);
  /// A picture that is tiny, nearly all black, or made of numbers is `fine`.
  [[nodiscard]] Appearance result() const;
  /// 0 for a picture that is tiny or made of numbers.
  [[nodiscard]] double black_share() const;

 private:
  const ImageSpec& spec_;
  std::mutex mutex_;
  int pixels_ = 0;
  // Of those that are not black, as the inside of the set is.
  int colored_ = 0, rough_ = 0;
  std::array<std::array<int, 256>, 3> levels_{};
};

}  // namespace esc
