#include "import/location_file.hpp"

#include <algorithm>
#include <cmath>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "scene/size.hpp"
#include "scene/stretch.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::size_t kMostKeysNamed = 20;

/// Besides numbers, the lists of colours and the hybrid formulas of a .kfr are long enough to wrap.
bool continues_value(std::string_view line) {
  return line.find_first_not_of("0123456789.,eE+-|;/\\ \t") == line.npos &&
         line.find_first_of(kDigits) != line.npos;
}

bool is_harmless(const std::string& key, const std::vector<std::string_view>& patterns) {
  return std::ranges::any_of(patterns, [&](std::string_view pattern) {
    return pattern.ends_with('*') ? key.starts_with(pattern.substr(0, pattern.size() - 1))
                                  : key == pattern;
  });
}

}  // namespace

std::vector<TomlEntry> keyed_lines(std::string_view text, char separator) {
  const bool ini = separator == '=';
  std::vector<TomlEntry> entries;
  std::string section;
  std::size_t continuable = 0;  // the number of the line after a value
  for (auto [number, line] : lines_of(text)) {
    if (ini) line = trim(line.substr(0, line.find_first_of("#;")));
    if (line.empty() || is_comment(line)) continue;
    const std::size_t mark = line.find(separator);
    if (ini && line.starts_with('[') && line.ends_with(']')) {
      section = lower(trim(line.substr(1, line.size() - 2))) + ".";
    } else if (mark != line.npos) {
      const std::string_view key = trim(line.substr(0, mark));
      entries.push_back({ini ? section + lower(key) : std::string(key),
                         {std::string(trim(line.substr(mark + 1)))},
                         number});
      continuable = number + 1;
    } else if (number == continuable && continues_value(line)) {
      entries.back().values[0].append("\n").append(line);
      ++continuable;
    } else {
      entries.push_back({std::string(line), {}, number});
    }
    if (entries.size() > kMaxEntries) refuse("the file has more than {} keys", kMaxEntries);
  }
  return entries;
}

LocationFile::LocationFile(const std::vector<TomlEntry>& entries, const SceneSource& source)
    : source_(source) {
  std::size_t repeats = 0;
  for (const TomlEntry& entry : entries) {
    const std::string text = join(entry.values, ", ");
    const auto [first, fresh] = values_.try_emplace(entry.path, Entry{text, entry.line});
    if (!fresh && first->second.text != text && ++repeats <= kMostKeysNamed) {
      warn(fmt::format("{} on line {} is ignored, as line {} gave it first", excerpt(entry.path),
                       entry.line, first->second.line));
    }
    decimal_commas_ = decimal_commas_ || has_decimal_comma(text);
  }
}

std::string LocationFile::decimal(std::string_view key, const std::string& fallback) {
  return get(key, fallback, [&](std::string_view text) {
    return parse_decimal(with_decimal_point(text, decimal_commas_));
  });
}

double LocationFile::real(std::string_view key, double fallback) {
  return get(key, fallback, [&](std::string_view text) {
    return parse_real(with_decimal_point(text, decimal_commas_));
  });
}

std::int64_t LocationFile::integer(std::string_view key, std::int64_t fallback, std::int64_t low,
                                   std::int64_t high) {
  return get(key, fallback, [&](std::string_view text) { return parse_integer(text, low, high); });
}

bool LocationFile::read_part(std::string_view flags, const std::function<void(Scene&)>& read) {
  Scene scene = scene_;
  try {
    read(scene);
    try {
      validate(scene);
    } catch (const InputError& error) {
      refuse("{}: {}", source_.name, error.what());
    }
  } catch (const InputError&) {
    if (!source_.overrides_any(flags)) throw;
    return false;
  }
  scene_ = std::move(scene);
  return true;
}

void LocationFile::read_place(std::string_view re, std::string_view im, std::string_view zoom) {
  read_part("center bounds", [&](Scene& scene) {
    const DecimalComplex usual = scene.view.center.value_or(DecimalComplex());
    scene.view.center = {decimal(re, usual.re), decimal(im, usual.im)};
  });
  read_part("zoom span bounds", [&](Scene& scene) { scene.view.zoom = decimal(zoom, "1"); });
}

void LocationFile::read_stretch(std::string_view amount, double per_doubling,
                                const std::function<double()>& angle) {
  read_part("stretch", [&](Scene& scene) {
    const double factor = std::exp2(real(amount, 0) / per_doubling);
    if (factor == 1) return;
    const double degrees = angle();
    scene.view.stretch =
        get(amount, Stretch(), [&](std::string_view) { return make_stretch(factor, degrees); });
  });
}

void LocationFile::read_limit(std::string_view key) {
  if (!has(key)) return;
  read_part("max-iter",
            [&](Scene& scene) { scene.fractal.max_iter = integer(key, 0, 0, kMaxIterations); });
}

void LocationFile::read_size(std::string_view width, std::string_view height) {
  read_part("size density", [&](Scene& scene) {
    scene.image.width = integer(width, scene.image.width, 1, kMaxSide);
    scene.image.height = integer(height, scene.image.height, 1, kMaxSide);
  });
}

void LocationFile::read_formulas(const std::function<void(Fractal&)>& read) {
  const bool own = read_part("formula", [&](Scene& scene) { read(scene.fractal); });
  if (!own) scene_.fractal.start = "0";
  // A Julia set starts from the pixel.
  if (source_.sets_julia()) scene_.fractal.start.clear();
}

void LocationFile::refuse_if_set(const UnsupportedKey& unsupported) {
  const auto& [key, neutral, what] = unsupported;
  if (real(key, neutral) == neutral) return;
  refuse("{}, line {}: {} asks for {}, which can't be imported; set it to {} to do without",
         source_.name, values_.find(key)->second.line, key, what, neutral);
}

void LocationFile::warn_if_set(const UnsupportedKey& unsupported) {
  const auto& [key, neutral, what] = unsupported;
  const bool set = get(key, false, [usual = neutral](const std::string& text) {
    const std::string number = with_decimal_point(text, true);
    return !is_decimal(number) || parse_double(parse_decimal(number)) != usual;
  });
  if (set) warn(fmt::format("{} is ignored, as Escapade lacks {}", key, what));
}

void LocationFile::warn(std::string_view message) const {
  source_.control.warn(fmt::format("{}: {}", source_.name, message));
}

Scene LocationFile::finish(std::string_view harmless) {
  const auto patterns = words_of(harmless);
  std::vector<std::string> ignored;
  std::size_t count = 0;
  for (const auto& [key, entry] : values_) {
    if (entry.read || is_harmless(key, patterns) || ++count > kMostKeysNamed) continue;
    ignored.push_back(fmt::format("{} (line {})", excerpt(key), entry.line));
  }
  if (count > 0) {
    warn(fmt::format("Escapade does not read {}{}, so the picture may differ", join(ignored, ", "),
                     count > ignored.size() ? " and more" : ""));
  }
  return scene_;
}

}  // namespace esc
