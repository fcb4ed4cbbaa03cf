// Escape data as rows of an EXR, in the channels that other deep-zoom programs use.
// docs/recolouring.md lists them.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "exr/exr_format.hpp"
#include "sample/escape_buffer.hpp"
#include "scene/scene.hpp"

namespace esc {

/// The channels of a file that we write, in the order of their names, as OpenEXR wants them.
std::vector<ExrChannel> exr_channels_for(Tracking tracking, std::int64_t max_iter);

/// Where programs differ in what they mean by a channel.
struct ExrConventions {
  std::int64_t bias = 0;  ///< N less the count
  bool dey_points_down = false;
};

/// Some neighbouring samples of a row.
struct RowPart {
  std::int64_t row_width = 0, column = 0;
  int count = 0;
  int first = 0;  ///< their place in the EscapeBuffer
};

/// Converts between the two. Several threads may use it at once.
class ExrRowCodec {
 public:
  /// `scene` has the size and the antialiasing of the samples.
  ExrRowCodec(std::vector<ExrChannel> channels, const Scene& scene, ExrConventions conventions);

  [[nodiscard]] const std::vector<ExrChannel>& channels() const { return channels_; }
  /// Null if there is none of that name.
  [[nodiscard]] const ExrChannel* find(std::string_view name) const;
  /// What the channels hold beyond counts.
  [[nodiscard]] Tracking tracking() const { return tracking_; }
  [[nodiscard]] std::size_t row_bytes(std::int64_t width) const;

  /// For the channels of exr_channels_for. `turns` are the angles of the samples' last z.
  void write(const EscapeBuffer& samples, const float* turns, const RowPart& part,
             std::byte* row) const;
  /// Fills the `wanted` channels, which tracking() must have. Returns whether some sample is marked
  /// as never computed; it is taken to be inside.
  bool read(const std::byte* row, const RowPart& part, Tracking wanted,
            EscapeBuffer& samples) const;

 private:
  /// Where the part's values of that channel begin in the row.
  [[nodiscard]] std::size_t offset_of(std::string_view name, const RowPart& part) const;
  void read_floats(const std::byte* row, std::string_view name, const RowPart& part,
                   float* out) const;
  void write_counts(const EscapeBuffer& samples, const RowPart& part, std::byte* row) const;
  void write_distances(const EscapeBuffer& samples, const RowPart& part, std::byte* row) const;
  bool read_counts(const std::byte* row, const RowPart& part, EscapeBuffer& samples) const;
  void read_fractions(const std::byte* row, const RowPart& part, EscapeBuffer& samples) const;
  void read_slopes(const std::byte* row, const RowPart& part, EscapeBuffer& samples) const;

  std::vector<ExrChannel> channels_;
  ExrConventions conventions_;
  Tracking tracking_;
  /// Takes a slope in the plane to one for each sample along the file's axes, row by row.
  std::array<double, 4> to_file_axes_{};
};

}  // namespace esc
