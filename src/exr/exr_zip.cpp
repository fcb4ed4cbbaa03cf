#include "exr/exr_zip.hpp"

#ifdef ESCAPADE_HAVE_ISAL
#include <isa-l/igzip_lib.h>
#else
#include <zlib.h>
#endif

#include <algorithm>
#include <cstdint>
#include <memory>

namespace esc {
namespace {

constexpr std::uint8_t kNoDifference = 128;

bool inflate_zlib_stream(Bytes packed, std::uint8_t* out, std::size_t size) {
  const auto* in = reinterpret_cast<const std::uint8_t*>(packed.data());
#ifdef ESCAPADE_HAVE_ISAL
  const auto state = std::make_unique_for_overwrite<inflate_state>();
  isal_inflate_init(state.get());
  state->crc_flag = ISAL_ZLIB;
  state->next_in = const_cast<std::uint8_t*>(in);  // NOLINT(*-const-cast): ISA-L only reads it
  state->avail_in = static_cast<std::uint32_t>(packed.size());
  state->next_out = out;
  state->avail_out = static_cast<std::uint32_t>(size);
  return isal_inflate_stateless(state.get()) == ISAL_DECOMP_OK &&
         state->block_state == ISAL_BLOCK_FINISH && state->avail_out == 0;
#else
  uLongf filled = size;
  return uncompress(out, &filled, in, packed.size()) == Z_OK && filled == size;
#endif
}

}  // namespace

// Every value has two or four bytes, so the two halves are equally long.

void filter_for_exr_zip(Bytes rows, std::span<std::byte> out) {
  const std::size_t half = rows.size() / 2;
  const auto* __restrict in = reinterpret_cast<const std::uint8_t*>(rows.data());
  auto* __restrict even = reinterpret_cast<std::uint8_t*>(out.data());
  std::uint8_t* __restrict odd = even + half;
  even[0] = in[0];
  odd[0] = in[1] - in[2 * half - 2] + kNoDifference;
  for (std::size_t k = 1; k < half; ++k) {
    even[k] = in[2 * k] - in[2 * k - 2] + kNoDifference;
    odd[k] = in[2 * k + 1] - in[2 * k - 1] + kNoDifference;
  }
}

bool unzip_exr_rows(Bytes packed, std::span<std::byte> rows) {
  if (packed.size() == rows.size()) {  // rows that did not shrink are stored as they are
    std::ranges::copy(packed, rows.begin());
    return true;
  }
  // NOLINTNEXTLINE(*-avoid-c-arrays)
  const auto filtered = std::make_unique_for_overwrite<std::uint8_t[]>(rows.size());
  if (!inflate_zlib_stream(packed, filtered.get(), rows.size())) return false;

  // The odd half goes on from the even half's sum. Finding that first lets both run at once.
  const std::size_t half = rows.size() / 2;
  std::uint8_t* __restrict steps = filtered.get();
  for (std::size_t k = 1; k < 2 * half; ++k) steps[k] -= kNoDifference;
  std::uint8_t even = 0;
  std::uint8_t odd = 0;
  for (std::size_t k = 0; k < half; ++k) odd += steps[k];
  auto* __restrict out = reinterpret_cast<std::uint8_t*>(rows.data());
#pragma GCC unroll 8
  for (std::size_t k = 0; k < half; ++k) {
    out[2 * k] = even += steps[k];
    out[2 * k + 1] = odd += steps[half + k];
  }
  return true;
}

}  // namespace esc
