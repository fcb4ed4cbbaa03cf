// OpenEXR's ZIP compression: the even bytes and then the odd ones, each less the one before it, in
// a zlib stream. The library has this too, but ISA-L is several times as fast.
#pragma once

#include <span>

#include "base/file.hpp"

namespace esc {

/// What is to be deflated. `out` is as long as `rows`.
void filter_for_exr_zip(Bytes rows, std::span<std::byte> out);

/// A chunk's data. False unless it fills `rows` exactly, and matches its checksum.
[[nodiscard]] bool unzip_exr_rows(Bytes packed, std::span<std::byte> rows);

}  // namespace esc
