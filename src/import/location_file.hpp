// The keys of another program's location file, and the scene that an importer builds from them.
// It remembers which keys were read, so that none is ignored in silence.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "import/readers.hpp"
#include "scene/setting_error.hpp"

namespace esc {

/// Lines of "key: value" or "key = value", as `separator` says. With '=', a key under "[section]"
/// becomes "section.key". A line of digits continues the value above it, after a "\n". Any other
/// line that is not a comment becomes a key with no value.
std::vector<TomlEntry> keyed_lines(std::string_view text, char separator);

/// A key that Escapade can't honour unless it has its neutral value.
struct UnsupportedKey {
  std::string_view key;
  double neutral;
  std::string_view what;
};

class LocationFile {
 public:
  /// Of a key given twice the first counts, with a warning if they differ.
  LocationFile(const std::vector<TomlEntry>& entries, const SceneSource& source);

  [[nodiscard]] bool has(std::string_view key) const { return values_.contains(key); }

  /// Errors name the file, the line and the key.
  template <class Value, class Parse>
  Value get(std::string_view key, Value fallback, const Parse& parse) {
    const auto found = values_.find(key);
    if (found == values_.end()) return fallback;
    found->second.read = true;
    return at_line(source_.name, found->second.line, [&] {
      return for_setting(key, [&]() -> Value { return parse(found->second.text); });
    });
  }
  std::string decimal(std::string_view key, const std::string& fallback);
  double real(std::string_view key, double fallback);
  std::int64_t integer(std::string_view key, std::int64_t fallback, std::int64_t low,
                       std::int64_t high);

  /// Runs `read` on the scene, and validates the result. `flags` are the settings that replace what
  /// it reads, parted by spaces. If the caller sets one of them, an error only leaves the scene as
  /// it was, and the result is false.
  bool read_part(std::string_view flags, const std::function<void(Scene&)>& read);

  /// `re` and `im` for the centre, and `zoom` for a height of 4 / zoom.
  void read_place(std::string_view re, std::string_view im, std::string_view zoom);
  /// The factor doubles each time that `amount` grows by `per_doubling`. `angle` is called only if
  /// there is a stretch.
  void read_stretch(std::string_view amount, double per_doubling,
                    const std::function<double()>& angle);
  void read_limit(std::string_view key);
  void read_size(std::string_view width, std::string_view height);
  /// As read_part. If --formula stands in for the file's formulas, it starts from 0 as they do.
  void read_formulas(const std::function<void(Fractal&)>& read);

  void refuse_if_set(const UnsupportedKey& unsupported);
  void warn_if_set(const UnsupportedKey& unsupported);
  void warn(std::string_view message) const;

  Scene& scene() { return scene_; }
  /// Warns of the keys that were not read, save those in `harmless`, which do not change the
  /// picture. They are parted by spaces, and one that ends in '*' stands for all that begin so.
  Scene finish(std::string_view harmless);

 private:
  struct Entry {
    std::string text;
    std::size_t line = 0;
    bool read = false;
  };

  std::map<std::string, Entry, std::less<>> values_;
  const SceneSource& source_;
  Scene scene_;
  bool decimal_commas_ = false;
};

}  // namespace esc
