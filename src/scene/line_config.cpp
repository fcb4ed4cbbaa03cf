// The line-by-line config: seven numbers, colours up to a star, and the steps between them.
#include "base/text.hpp"
#include "scene/readers.hpp"
#include "scene/setting_error.hpp"
#include "scene/settings.hpp"
#include "scene/size.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

bool is_comment(std::string_view text) {
  return text.starts_with('#') || text.starts_with("//") || text.starts_with(';');
}

Settings fractal_settings(std::int64_t number) {
  switch (number) {
    case 1: return {{"start", "c"}, {"bailout", "2"}};
    case 2: return {{"formula", "sin(z)*c"}, {"bailout", "50"}};
    case 3: return {{"julia", "-0.39492,0.59568"}, {"bailout", "2"}};
    default: return {{"formula", "cos(z)*c"}, {"julia", "4.72675,0.001456"}, {"bailout", "50"}};
  }
}

class ConfigReader {
 public:
  ConfigReader(std::string_view text, const std::string& file)
      : lines_(lines_of(text)), file_(file) {}

  Scene read() {
    const auto side = [](std::string_view word) { return parse_integer(word, 1, kMaxSide); };
    scene_.image.width = value("width", side);
    scene_.image.height = value("height", side);
    const std::string re = value("centre's real part", parse_decimal);
    value("centre's imaginary part",
          [&](std::string_view word) { set("center", re + "," + parse_decimal(word)); });
    value("span", [&](std::string_view word) { set("span", word); });
    value("fractal number", [&](std::string_view word) {
      apply_settings(scene_, fractal_settings(parse_integer(word, 1, 4)));
    });
    value("iteration limit", [&](std::string_view word) { set("max-iter", word); });

    const std::vector<std::string> colors = read_colors();
    set("coloring", "bands");
    set("palette", colors.empty() ? "#ffffff" : join(colors, ","));
    skip_comments();
    // Without two colours there is nothing to step between, so the number may be left out.
    if (colors.size() >= 2) {
      value("number of steps between colours", [&](std::string_view word) {
        set("steps", std::to_string(parse_integer(word, 1, 1 << 24)));
      });
    }
    return scene_;
  }

 private:
  void set(std::string_view key, std::string_view text) {
    apply_settings(scene_, {{std::string(key), std::string(text)}});
  }

  void skip_comments() {
    while (next_ < lines_.size() && is_comment(lines_[next_].text)) ++next_;
  }

  /// Gives `parse` the first word of the next line; the rest of the line is a comment.
  template <class Parse>
  auto value(std::string_view what, const Parse& parse) -> decltype(parse(what)) {
    skip_comments();
    if (next_ == lines_.size()) refuse("{} ends before the {}", file_, what);
    const TextLine& line = lines_[next_++];
    const std::string_view word = line.text.substr(0, line.text.find_first_of(" \t#;/"));
    const std::string_view rest = trim(line.text.substr(word.size()));
    return at_line(file_, line.number, [&] {
      return for_setting(what, [&] {
        if (rest.find_first_of("0123456789") == 0 || (rest.starts_with('/') && !is_comment(rest))) {
          refuse("{} is not one number; give one a line, and begin a comment with '#'",
                 excerpt(line.text));
        }
        return parse(word);
      });
    });
  }

  /// Returns whether the line ends the list.
  static bool add_colors(std::string_view line, std::vector<std::string>& colors) {
    bool first = true;
    for (std::string_view word : words_of(line, " \t,")) {
      if (word.starts_with('*')) return true;
      const bool last = word.ends_with('*');
      if (last) word.remove_suffix(1);
      // A mistyped colour, unlike a word of a comment, has a digit or is all hexadecimal.
      const bool meant =
          word.find_first_of("0123456789") != std::string_view::npos ||
          (word.size() > 4 && word.find_first_not_of("#abcdefABCDEF") == std::string_view::npos);
      if (!is_color(word) && !meant && (is_comment(word) || !first)) return false;
      if (!is_color(word) && first && word.find_first_not_of("0123456789") == word.npos) {
        refuse("{} is not a colour; a '*' must end the list of colours", excerpt(word));
      }
      colors.push_back(format_color(parse_color(word)));
      if (last) return true;
      first = false;
    }
    return false;
  }

  std::vector<std::string> read_colors() {
    std::vector<std::string> colors;
    while (next_ < lines_.size()) {
      const TextLine& line = lines_[next_++];
      if (at_line(file_, line.number, [&] { return add_colors(line.text, colors); })) break;
    }
    return colors;
  }

  std::vector<TextLine> lines_;
  const std::string& file_;
  std::size_t next_ = 0;
  Scene scene_;
};

}  // namespace

bool is_line_config(std::string_view text) {
  for (const TextLine& line : lines_of(text)) {
    if (!is_comment(line.text)) return line.text.find_first_of("+-0123456789") == 0;
  }
  return false;
}

Scene read_line_config(std::string_view text, const std::string& file) {
  return ConfigReader(text, file).read();
}

}  // namespace esc
