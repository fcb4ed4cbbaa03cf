#include "image/checksum.hpp"

#define ZLIB_CONST  // as everywhere in this folder, which may be compiled as one unit
#include <zlib.h>

#ifdef ESCAPADE_HAVE_ISAL
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#endif

namespace esc {

std::uint32_t crc32_of(Bytes bytes) {
  const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
#ifdef ESCAPADE_HAVE_ISAL
  return crc32_gzip_refl(0, data, bytes.size());
#else
  return static_cast<std::uint32_t>(crc32_z(0, data, bytes.size()));
#endif
}

std::uint32_t adler32_of(Bytes bytes) {
  const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
#ifdef ESCAPADE_HAVE_ISAL
  return isal_adler32(1, data, bytes.size());
#else
  return static_cast<std::uint32_t>(adler32_z(1, data, bytes.size()));
#endif
}

std::uint32_t join_adler32(std::uint32_t first, std::uint32_t second, std::size_t second_size) {
  return static_cast<std::uint32_t>(
      adler32_combine(first, second, static_cast<z_off_t>(second_size)));
}

}  // namespace esc
