// Coordinates are cut at their labels:
//
//     Re: -0.75  Im: 0.1  Zoom: 1E5        -0.75 + 0.1i, span = 2e-4
//
// The pieces that give the point go to parse_complex together, and each other piece is a setting.
#include "explore/pasted_text.hpp"

#include <algorithm>
#include <array>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "explore/pasted_command.hpp"
#include "import/load_scene.hpp"
#include "import/readers.hpp"
#include "scene/values.hpp"

namespace esc::explore {
namespace {

constexpr std::string_view kPunctuation = " \t\n,;:=@";

struct Label {
  std::string_view meaning, words;
};

constexpr std::array kLabels{
    Label{"part", "re real im imag imaginary x y"},
    Label{"point", "center centre location position coordinates c"},
    Label{"zoom", "zoom magnification mag"},
    Label{"span", "span width"},
    Label{"height", "height"},
    Label{"radius", "radius r"},
    Label{"unclear", "size scale diameter depth"},
    Label{"max-iter", "iterations iteration iter maxiter max-iter max_iter"},
    Label{"rotate", "rotate rotation angle"},
};

/// Empty for a word that is no label.
std::string_view meaning_of(std::string_view word) {
  const auto* label =
      std::ranges::find_if(kLabels, [&](const Label& each) { return is_one_of(word, each.words); });
  return label == kLabels.end() ? "" : label->meaning;
}

struct Piece {
  std::string_view meaning = "point";
  std::string_view label;
  std::string_view value;  ///< up to the next label
};

std::vector<Piece> cut_at_labels(std::string_view text) {
  std::vector<Piece> pieces{{.label = "", .value = text}};
  for (std::size_t at = text.find_first_of(kLetters), end = 0; at != text.npos;
       at = text.find_first_of(kLetters, end)) {
    const bool compound =
        text.substr(at).starts_with("max-") || text.substr(at).starts_with("max_");
    end = std::min(text.find_first_not_of(kLetters, at + (compound ? 4 : 0)), text.size());
    const std::string_view word = text.substr(at, end - at);
    const std::size_t next = text.find_first_not_of(kBlanks, end);
    // A lone letter needs its '=', since x is also "times".
    const bool marked = next != text.npos && (text[next] == '=' || text[next] == ':');
    if (meaning_of(word).empty() || (word.size() == 1 && !marked)) continue;
    pieces.back().value.remove_suffix(text.size() - at);
    pieces.push_back({meaning_of(word), word, text.substr(end)});
  }
  return pieces;
}

std::string_view without_punctuation(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kPunctuation), text.size()));
  // The full stop of a sentence goes too.
  if (text.ends_with('.')) text.remove_suffix(1);
  return text.substr(0, text.find_last_not_of(kPunctuation) + 1);
}

/// What follows a label is one number, so a comma in it can only be a decimal one.
std::string number_in(const Piece& piece) {
  const std::string_view value = piece.value.substr(piece.value.starts_with("(c)") ? 3 : 0);
  const std::string_view number = without_punctuation(value);
  if (number.empty()) refuse("there is no number after {}", excerpt(piece.label));
  return piece.meaning == "max-iter" ? std::string(number) : with_decimal_point(number);
}

[[noreturn]] void refuse_scale(std::string_view scale) {
  refuse("{} could be a zoom or a width; write 'zoom' or 'span' before the number", excerpt(scale));
}

DecimalComplex read_point(std::string_view text) {
  if (const std::size_t at = text.find('@'); at != text.npos) refuse_scale(text.substr(at));
  try {
    DecimalComplex point = parse_complex(text);
    // Half of a pair is a likelier paste than a point on the real axis.
    if (point.im == "0" && is_decimal(text) && words_of(text, kBlanks).size() == 1) {
      refuse("{} is one number, and a place has two; for the real axis, add ', 0'", excerpt(text));
    }
    return point;
  } catch (const InputError&) {
    const auto words = words_of(text, " \t\n,;()[]");
    if (words.size() == 3 && std::ranges::all_of(words, is_decimal)) refuse_scale(words[2]);
    throw;
  }
}

std::pair<std::string, std::string> setting_from(const Piece& piece) {
  const std::string value = number_in(piece);
  if (piece.meaning == "unclear") refuse_scale(fmt::format("{} {}", piece.label, value));
  if (!is_one_of(piece.meaning, "height radius")) return {std::string(piece.meaning), value};
  const FloatExp length = parse_float_exp(parse_decimal(value));
  if (length.mantissa <= 0) refuse("the {} must be positive", piece.meaning);
  return {"zoom", to_decimal(FloatExp(piece.meaning == "height" ? 4 : 2) / length, 10)};
}

Settings place_in(const std::string& plain, const Control& control) {
  // JSON has the same labels, in quotes and braces.
  std::string text = replace_all(lower(plain), "\"", "");
  if (text.starts_with('{') && text.ends_with('}')) text = text.substr(1, text.size() - 2);
  Settings settings;
  std::string point;
  std::vector<std::string_view> seen;
  for (const Piece& piece : cut_at_labels(text)) {
    const bool is_scale = is_one_of(piece.meaning, "zoom span height radius");
    const std::string_view subject = is_scale                  ? "scale"
                                     : piece.meaning == "part" ? piece.label
                                                               : piece.meaning;
    if (subject != "point" && std::ranges::count(seen, subject) > 0) {
      refuse("the text gives the {} twice; paste one place, with one zoom or span",
             piece.meaning == "part" ? "point" : subject);
    }
    seen.push_back(subject);
    if (piece.meaning == "part") {
      point += fmt::format("{} = {} ", piece.label, number_in(piece));
    } else if (piece.meaning != "point") {
      settings.push_back(setting_from(piece));
    } else if (const std::string_view value = without_punctuation(piece.value); !value.empty()) {
      if (!point.empty()) refuse("the text gives the point twice; paste one place");
      point = piece.value;
    }
  }
  if (const std::string_view value = without_punctuation(point); !value.empty()) {
    const DecimalComplex center = read_point(value);
    warn_of_decimal_comma("center", value, control);
    settings.emplace_back("center", center.re + ", " + center.im);
  }
  if (settings.empty()) refuse("the text holds no coordinates, such as -0.75, 0.1 zoom 500");
  return settings;
}

/// Whether some line is a section, or has a key that coordinates never have.
bool is_scene_file(const std::string& text) {
  if (!is_kalles_fraktaler(text) && text.find('=') == text.npos) return false;
  const auto lines = lines_of(text);
  return lines.size() > 1 && std::ranges::any_of(lines, [](const TextLine& line) {
           const std::string small = lower(line.text);
           if (small.starts_with('[') && small.find_first_of(kLetters) == 1) return true;
           const std::size_t mark = small.find_first_of(":=");
           if (mark == small.npos || small.find_first_of(kLetters) != 0) return false;
           const auto words = words_of(std::string_view(small).substr(0, mark), " \t(");
           return meaning_of(words.front()).empty();
         });
}

}  // namespace

void apply_pasted(ViewState& state, std::string_view text, const Control& control) {
  const std::string name = "the pasted text";
  const std::string plain(trim(decode_text(text, name)));
  if (is_command(plain)) {
    apply_command(state, plain, control);
  } else if (is_scene_file(plain)) {
    state.scene = scene_from_bytes(plain, name, control);
    state.inherited_limit = true;
    if (is_poster_size(state.scene.image)) frame_whole_scene(state);
  } else {
    change_scene(state, place_in(plain, control), Origin::pasted, control);
  }
}

}  // namespace esc::explore
