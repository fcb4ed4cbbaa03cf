#include "image/deflate.hpp"

#define ZLIB_CONST
#include <zlib.h>

#ifdef ESCAPADE_HAVE_ISAL
#include <isa-l/igzip_lib.h>
#endif

#include <algorithm>
#include <array>
#include <new>

#include "base/error.hpp"

namespace esc {
namespace {

constexpr int kRawWindow = -15;  // zlib's way to ask for no header or checksum

z_stream stream_over(Bytes in, std::span<std::byte> out) {
  z_stream stream{};
  stream.next_in = reinterpret_cast<const Bytef*>(in.data());
  stream.avail_in = static_cast<uInt>(in.size());
  stream.next_out = reinterpret_cast<Bytef*>(out.data());
  stream.avail_out = static_cast<uInt>(out.size());
  return stream;
}

std::size_t compress_with_zlib(Bytes in, int level, std::span<std::byte> out) {
  z_stream stream = stream_over(in, out);
  if (deflateInit2(&stream, level, Z_DEFLATED, kRawWindow, 8, Z_DEFAULT_STRATEGY) != Z_OK) {
    throw std::bad_alloc();
  }
  const int status = deflate(&stream, Z_SYNC_FLUSH);
  deflateEnd(&stream);
  if (status != Z_OK || stream.avail_out == 0) fail("zlib could not compress a band");
  return out.size() - stream.avail_out;
}

}  // namespace

#ifdef ESCAPADE_HAVE_ISAL

// Starting with no history, ISA-L 2.30 hashes the address of its own state in place of the third
// byte, so its output now and then differs from run to run. Starting with a dictionary avoids that
// code: the first bytes go into a stored block, and serve as the dictionary for the rest.
std::size_t Deflater::compress_with_isal(Bytes in, std::span<std::byte> out) {
  constexpr std::uint8_t kPrimer = 8;
  constexpr std::array<std::uint8_t, 5> kStoredBlock{0, kPrimer, 0, 0xFF - kPrimer, 0xFF};
  if (in.size() <= kPrimer) return compress_with_zlib(in, 1, out);

  // NOLINTNEXTLINE(*-const-cast): ISA-L only reads it
  auto* source = reinterpret_cast<std::uint8_t*>(const_cast<std::byte*>(in.data()));
  auto* const begin = reinterpret_cast<std::uint8_t*>(out.data());
  auto* next = std::copy_n(source, kPrimer, std::ranges::copy(kStoredBlock, begin).out);

  constexpr std::size_t kStreamBytes = (sizeof(isal_zstream) + 63) / 64 * 64;
  std::byte* state = state_.take(kStreamBytes + ISAL_DEF_LVL1_DEFAULT).data();
  auto* stream = new (state) isal_zstream;
  isal_deflate_init(stream);
  stream->level = 1;
  stream->level_buf = reinterpret_cast<std::uint8_t*>(state + kStreamBytes);
  stream->level_buf_size = ISAL_DEF_LVL1_DEFAULT;
  stream->flush = SYNC_FLUSH;
  stream->next_in = source + kPrimer;
  stream->avail_in = static_cast<std::uint32_t>(in.size() - kPrimer);
  stream->next_out = next;
  stream->avail_out = static_cast<std::uint32_t>(out.size() - (next - begin));
  if (isal_deflate_set_dict(stream, source, kPrimer) != COMP_OK ||
      isal_deflate(stream) != COMP_OK || stream->avail_in != 0 ||
      stream->internal_state.state != ZSTATE_NEW_HDR) {
    fail("ISA-L could not compress a band; try --compression best");
  }
  return static_cast<std::size_t>(stream->next_out - begin);
}

#endif

std::size_t Deflater::compress(Bytes in, Compression compression, std::span<std::byte> out) {
  if (compression == Compression::best) return compress_with_zlib(in, 7, out);
#ifdef ESCAPADE_HAVE_ISAL
  return compress_with_isal(in, out);
#else
  return compress_with_zlib(in, 2, out);
#endif
}

void inflate_piece(Bytes piece, std::span<std::byte> out) {
  z_stream stream = stream_over(piece, out);
  if (inflateInit2(&stream, kRawWindow) != Z_OK) throw std::bad_alloc();
  const int status = inflate(&stream, Z_SYNC_FLUSH);
  inflateEnd(&stream);
  if (status < 0 || stream.avail_out != 0) fail("a band's compressed data is damaged");
}

}  // namespace esc
