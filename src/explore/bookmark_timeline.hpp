// Bookmarks as the keys of a film.
#pragma once

#include <string>
#include <vector>

#include "zoom/keys.hpp"

namespace esc::explore {

/// A file for `escapade zoom --timeline` that visits the keys in turn, at the size of `film`. No
/// film joins two fractals, so it takes the one with most keys. Warns of the keys that it leaves
/// out, and of the settings that it makes the same in all. Throws InputError unless two remain.
std::string timeline_of(std::vector<Key> keys, const Image& film, const Control& control);

}  // namespace esc::explore
