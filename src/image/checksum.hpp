// The checksums of PNG and zlib, vectorised where ISA-L is present.
#pragma once

#include <cstdint>

#include "image/file.hpp"

namespace esc {

std::uint32_t crc32_of(Bytes bytes);
std::uint32_t adler32_of(Bytes bytes);
/// The Adler-32 of two pieces laid end to end.
std::uint32_t join_adler32(std::uint32_t first, std::uint32_t second, std::size_t second_size);

}  // namespace esc
