// The timeline file: a film's keys, in TOML. docs/timelines.md describes it.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "zoom/keys.hpp"

namespace esc {

inline constexpr std::size_t kMaxKeys = 10'000;

struct Timeline {
  std::vector<Key> keys;            ///< at least two
  std::vector<std::string> inputs;  ///< the files that it names
};

/// The first key starts from `base` and the `flags`. Those that name no place also override
/// the keys' own settings. Throws InputError, naming the line.
Timeline read_timeline(const std::string& path, const Scene& base, const Settings& flags,
                       const Control& control);

}  // namespace esc
