#include "zoom/caption.hpp"

#include <algorithm>

#include "support/catch.hpp"

namespace esc::test {
namespace {

constexpr std::int64_t kWidth = 320;
constexpr std::int64_t kHeight = 180;

FloatExp ten_to(double power) { return FloatExp::exp2(power * std::log2(10.0)); }

template <class Channel>
std::vector<Channel> captioned(FloatExp zoom, Channel background, std::int64_t width = kWidth,
                               std::int64_t height = kHeight) {
  std::vector<Channel> frame(3 * width * height, background);
  const Caption caption({.width = width, .height = height, .depth = 8 * sizeof(Channel)});
  caption.draw(zoom, reinterpret_cast<std::byte*>(frame.data()));
  return frame;
}

/// The first and last columns in which two frames differ.
std::pair<std::int64_t, std::int64_t> changed_columns(const std::vector<std::uint8_t>& one,
                                                      const std::vector<std::uint8_t>& other) {
  std::pair<std::int64_t, std::int64_t> columns{kWidth, -1};
  for (std::int64_t k = 0; k < std::ssize(one); ++k) {
    const std::int64_t x = k / 3 % kWidth;
    if (one[k] != other[k]) columns = {std::min(columns.first, x), std::max(columns.second, x)};
  }
  return columns;
}

TEST_CASE("a depth is rounded to three digits") {
  const auto text = [](FloatExp zoom) {
    const auto [mantissa, exponent] = power_of_ten(zoom);
    return mantissa + " " + exponent;
  };
  CHECK(text(1.0) == "1.00 0");
  CHECK(text(1000.0) == "1.00 3");
  CHECK(text(9.994) == "9.99 0");
  CHECK(text(9.996) == "1.00 1");
  CHECK(text(0.0205) == "2.05 −2");
  CHECK(text(ten_to(123456.5)) == "3.16 123456");
}

TEST_CASE("a caption stands out on black and on white, in the lower left corner") {
  const auto black = captioned<std::uint8_t>(ten_to(7.5), 0);
  const auto white = captioned<std::uint8_t>(ten_to(7.5), 255);
  CHECK(std::ranges::count_if(black, [](int value) { return value > 128; }) > 250);
  CHECK(std::ranges::count_if(white, [](int value) { return value < 110; }) > 2000);
  const std::vector<std::uint8_t> blank(white.size(), 255);
  CHECK(changed_columns(white, blank).second < kWidth / 2);
  CHECK(std::equal(white.begin(), white.begin() + 3 * kWidth * 135, blank.begin()));

  const auto wide = captioned<std::uint16_t>(ten_to(7.5), 65535);
  CHECK(std::ranges::equal(wide, white, [](int a, int b) { return std::abs(a - 257 * b) < 257; }));
  CHECK(std::ranges::any_of(wide, [](int value) { return value % 257 != 0; }));
}

TEST_CASE("a digit that changes moves nothing else") {
  const auto frame = [](double zoom) { return captioned<std::uint8_t>(zoom, 128); };
  for (const double other : {8.11e5, 1.81e5, 1.18e5, 1.11e8}) {
    const auto [first, last] = changed_columns(frame(1.11e5), frame(other));
    CHECK(last >= first);
    CHECK(last - first < 10);
  }
}

TEST_CASE("a caption fits any frame, or is left out") {
  for (const auto& [width, height] : {std::pair{1, 1}, {64, 36}, {2000, 8}, {20, 900}}) {
    const auto frame = captioned<std::uint8_t>(ten_to(-999999), 200, width, height);
    CHECK(std::ranges::count(frame, 200) == std::ssize(frame));
  }
  const auto narrow = captioned<std::uint8_t>(ten_to(-999999), 200, 120, 900);
  CHECK(std::ranges::count(narrow, 200) < std::ssize(narrow));
  for (std::size_t y = 0; y < 900; ++y) REQUIRE(narrow[3 * (120 * y + 119)] == 200);
}

}  // namespace
}  // namespace esc::test
