// One strip of a saved map, as its file holds it. docs/maps.md describes the bytes.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "image/buffer.hpp"
#include "sample/escape_buffer.hpp"

namespace esc {

/// Which strip a file should hold.
struct StripId {
  std::uint32_t sheet = 0;  ///< the checksum of its sheet's description
  std::int32_t tier = 0;
  std::int64_t index = 0;
  std::int64_t samples = 0;

  bool operator==(const StripId&) const = default;
};

/// How a strip was sampled, which decides whether it serves a later film.
struct StripQuality {
  std::int64_t max_iter = 0;
  bool has_unresolved = false;  ///< some samples reached the limit
  bool has_statistic = false;
  bool has_attractors = false;
  bool has_chosen_limit = false;  ///< by `--max-iter auto`
  /// It lies in the part of the plane that this choice was made for, and not further in.
  bool is_settled = false;
  /// It was so small in its film that doubles would do, but they would not when it is enlarged.
  bool is_rough = false;
  std::array<std::uint8_t, 2> spare{};
};

class PackedStrip {
 public:
  /// The samples have slopes, and the other channels that `quality` names.
  static void write(const std::string& path, const StripId& id, StripQuality quality,
                    const EscapeBuffer& samples);

  /// Reads only the header. Empty if the file is missing, or cut short, or of another strip.
  static std::optional<StripQuality> inspect(const std::string& path, const StripId& id);

  /// False if the file is missing or damaged.
  bool read(const std::string& path, const StripId& id);

  [[nodiscard]] const StripQuality& quality() const { return header_.quality; }

  /// Which samples to unpack, and how.
  struct Run {
    std::int64_t first = 0;
    int stride = 1, count = 1;
    Tracking tracking;
    float slope_scale = 1;
    std::int64_t max_iter = 0;  ///< higher counts are taken not to escape
  };
  /// Writes to `out` from the index `at` on.
  void unpack(const Run& run, EscapeBuffer& out, int at) const;

  /// Numbers of 16 bits stand for low + step · n.
  struct Scale {
    float low = 0, step = 0;
  };

  struct Header {
    std::array<char, 8> magic{};
    StripId id;
    StripQuality quality;
    std::int64_t lowest_count = 0;
    Scale fraction, statistic;
    std::uint32_t count_bytes = 0;
    std::uint32_t stored_bytes = 0, stored_checksum = 0;  ///< of all that follows the header
    std::uint32_t checksum = 0;                           ///< of the rest of the header
  };

 private:
  template <class Stride>
  void unpack(const Run& run, Stride stride, EscapeBuffer& out, int at) const;

  Header header_;
  Buffer bytes_, deflated_;
};

}  // namespace esc
