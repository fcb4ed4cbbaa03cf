#include "image/font.hpp"

#define STBTT_STATIC
// Rounding errors in a sound font can trip stb's assertions.
#define STBTT_assert(condition) ((void)sizeof(condition))
#ifndef __clang_analyzer__
#define STB_TRUETYPE_IMPLEMENTATION
#endif
#include <stb_easy_font.h>
#include <stb_truetype.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "image/font_file.hpp"

namespace esc {

/// Lengths are in heights of a digit.
class Font::Glyphs {
 public:
  Glyphs() = default;
  Glyphs(const Glyphs&) = delete;
  Glyphs& operator=(const Glyphs&) = delete;
  virtual ~Glyphs() = default;

  [[nodiscard]] virtual double advance(char32_t character) const = 0;
  virtual void draw(char32_t character, double x, double y, double size, Mask& mask) const = 0;
};

namespace {

std::u32string characters_of(std::string_view text) {
  std::u32string characters;
  for (const char code : text) {
    const auto byte = static_cast<unsigned char>(code);
    if ((byte & 0xC0U) == 0x80 && !characters.empty()) {
      characters.back() = characters.back() << 6U | (byte & 0x3FU);
    } else {
      characters += static_cast<char32_t>(byte < 0x80 ? byte : byte & 0x1FU);
    }
  }
  return characters;
}

/// For a font that lacks the character.
char nearest_ascii(char32_t character) {
  if (character == U'×') return 'x';
  if (character == U'−') return '-';
  return character >= ' ' && character <= '~' ? static_cast<char>(character) : '?';
}

class OutlineGlyphs final : public Font::Glyphs {
 public:
  explicit OutlineGlyphs(const std::string& path) : bytes_(read_font_file(path)) {
    const auto* data = reinterpret_cast<const unsigned char*>(bytes_.data());
    const int start = stbtt_GetFontOffsetForIndex(data, 0);
    if (start < 0 || stbtt_InitFont(&font_, data, start) == 0) {
      refuse("the font {} has no outlines of a kind that Escapade reads", path);
    }
    // The top of a 7 is flat, where a round digit's overshoots.
    stbtt_GetCodepointBox(&font_, '7', nullptr, nullptr, nullptr, &digit_height_);
    const auto has = [&](char digit) { return stbtt_FindGlyphIndex(&font_, digit) != 0; };
    if (digit_height_ <= 0 || !std::ranges::all_of(kDigits, has)) {
      refuse("the font {} has no digits", path);
    }
  }

  [[nodiscard]] double advance(char32_t character) const override {
    int units = 0;
    stbtt_GetGlyphHMetrics(&font_, glyph_of(character), &units, nullptr);
    return static_cast<double>(units) / digit_height_;
  }

  void draw(char32_t character, double x, double y, double size, Mask& mask) const override {
    const auto scale = static_cast<float>(size / digit_height_);
    const double column = std::floor(x);
    const double row = std::floor(y);
    int width = 0;
    int height = 0;
    int left = 0;
    int top = 0;
    unsigned char* bitmap = stbtt_GetGlyphBitmapSubpixel(
        &font_, scale, scale, static_cast<float>(x - column), static_cast<float>(y - row),
        glyph_of(character), &width, &height, &left, &top);
    if (bitmap == nullptr) return;  // a space
    for (int j = 0; j < height; ++j) {
      for (int i = 0; i < width; ++i) {
        mask.add(std::lround(column) + left + i, std::lround(row) + top + j,
                 static_cast<float>(bitmap[j * width + i]) / 255);
      }
    }
    stbtt_FreeBitmap(bitmap, nullptr);
  }

 private:
  [[nodiscard]] int glyph_of(char32_t character) const {
    const int glyph = stbtt_FindGlyphIndex(&font_, static_cast<int>(character));
    return glyph != 0 ? glyph : stbtt_FindGlyphIndex(&font_, nearest_ascii(character));
  }

  std::string bytes_;
  stbtt_fontinfo font_{};
  int digit_height_ = 0;
};

/// stb_easy_font makes each letter of a few upright rectangles.
class BlockGlyphs final : public Font::Glyphs {
 public:
  [[nodiscard]] double advance(char32_t character) const override {
    std::array<char, 2> text{nearest_ascii(character)};
    return stb_easy_font_width(text.data()) / kDigitHeight;
  }

  void draw(char32_t character, double x, double y, double size, Mask& mask) const override {
    struct Corner {
      float x, y, z;
      stb_easy_font_color color;
    };
    std::array<char, 2> text{nearest_ascii(character)};
    std::array<std::array<Corner, 4>, 32> blocks{};
    const int count =
        stb_easy_font_print(0, -kDigitHeight, text.data(), nullptr, blocks.data(), sizeof blocks);
    const double scale = size / kDigitHeight;
    for (int k = 0; k < count; ++k) {
      const Corner& first = blocks.at(k)[0];
      const Corner& last = blocks.at(k)[2];
      fill(x + scale * first.x, y + scale * first.y, x + scale * last.x, y + scale * last.y, mask);
    }
  }

 private:
  static constexpr double kDigitHeight = 7;

  static void fill(double left, double top, double right, double bottom, Mask& mask) {
    const auto share = [](std::int64_t pixel, double from, double to) {
      const auto start = static_cast<double>(pixel);
      return static_cast<float>(std::min(start + 1, to) - std::max(start, from));
    };
    for (auto y = std::lround(std::floor(top)); y < std::lround(std::ceil(bottom)); ++y) {
      for (auto x = std::lround(std::floor(left)); x < std::lround(std::ceil(right)); ++x) {
        mask.add(x, y, share(x, left, right) * share(y, top, bottom));
      }
    }
  }
};

}  // namespace

Font::Font(std::shared_ptr<const Glyphs> glyphs) : glyphs_(std::move(glyphs)) {
  for (const char digit : kDigits) digit_width_ = std::max(digit_width_, glyphs_->advance(digit));
}

Font Font::from_system() {
  const char* named = std::getenv("ESCAPADE_FONT");
  if (named == nullptr || *named == '\0') return from_folders(system_font_folders());
  try {
    return from_file(named);
  } catch (const InputError& error) {
    refuse("{}; set ESCAPADE_FONT to a .ttf or .otf file, or unset it", error.what());
  }
}

Font Font::from_folders(const std::vector<std::string>& folders) {
  std::string cause = "no font was found";
  for (const std::string& path : find_font_files(folders)) {
    try {
      return from_file(path);
    } catch (const InputError& error) {
      cause = error.what();
    }
  }
  refuse(
      "{}; install one (on Debian: apt-get install fonts-dejavu-core), or set ESCAPADE_FONT to a "
      ".ttf or .otf file",
      cause);
}

Font Font::from_file(const std::string& path) {
  return Font(std::make_shared<OutlineGlyphs>(path));
}

Font Font::built_in() { return Font(std::make_shared<BlockGlyphs>()); }

double Font::advance(char32_t character) const {
  return character >= '0' && character <= '9' ? digit_width_ : glyphs_->advance(character);
}

double Font::width(std::string_view text, double size) const {
  double total = 0;
  for (const char32_t character : characters_of(text)) total += advance(character);
  return total * size;
}

void Font::draw(std::string_view text, double x, double y, double size, Mask& mask) const {
  for (const char32_t character : characters_of(text)) {
    const double cell = advance(character) * size;
    glyphs_->draw(character, x + (cell - glyphs_->advance(character) * size) / 2, y, size, mask);
    x += cell;
  }
}

}  // namespace esc
