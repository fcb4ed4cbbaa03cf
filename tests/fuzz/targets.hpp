// Fuzz targets: each gives one parser arbitrary bytes, and checks what it makes of them. libFuzzer
// drives them through tools/fuzz, and the ordinary tests replay their seeds.
#pragma once

#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace esc::fuzz {

struct Target {
  std::string_view name;
  /// Returns whether the parser accepted the input. Any exception that leaves it is a fault.
  bool (*run)(std::string_view input);
  /// Inputs that the parser accepts, made from the project's fixtures.
  std::vector<std::string> (*seeds)();
};

Target values_target();
Target formula_target();
Target scene_target();
Target palette_target();
Target atlas_target();
Target png_target();
Target shard_target();
Target journal_target();
Target film_target();

inline std::vector<Target> targets() {
  return {values_target(), formula_target(), scene_target(),   palette_target(), atlas_target(),
          png_target(),    shard_target(),   journal_target(), film_target()};
}

/// The contents of files under tests/fixtures/, whose names are parted by spaces.
std::vector<std::string> fixtures(std::string_view names);

inline void expect(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

/// Empty if the input is refused. Only the parser under test goes in here: if what it printed is
/// refused when read back, that is a fault.
template <class Parse>
auto if_accepted(const Parse& parse) -> std::optional<decltype(parse())> {
  try {
    return parse();
  } catch (const InputError& error) {
    expect(*error.what() != 0, "a refusal has a message");
    return std::nullopt;
  }
}

}  // namespace esc::fuzz
