#include "exr/exr_file.hpp"

#include <openexr.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <utility>

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "exr/exr_zip.hpp"

namespace esc {
namespace {

constexpr std::size_t kLargestStrip = std::size_t{1} << 31U;

auto allocate(std::size_t size) {
  return std::make_unique_for_overwrite<std::byte[]>(size);  // NOLINT(*-avoid-c-arrays)
}

}  // namespace

/// The library's context, and the bytes that it reads.
struct ExrFile::Library {
  Library() = default;
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;
  ~Library() {
    if (context != nullptr) exr_finish(&context);
  }

  [[nodiscard]] bool read(std::uint64_t offset, std::span<std::byte> out) const {
    if (offset > size || out.size() > size - offset) return false;
    if (file.is_open()) return file.read_at(offset, out);
    std::ranges::copy(memory.subspan(offset, out.size()), out.begin());
    return true;
  }

  [[nodiscard]] bool open() {
    exr_context_initializer_t setup = EXR_DEFAULT_CONTEXT_INITIALIZER;
    setup.user_data = this;
    setup.flags = EXR_CONTEXT_FLAG_DISABLE_CHUNK_RECONSTRUCTION;
    setup.error_handler_fn = [](exr_const_context_t, exr_result_t, const char*) {};
    setup.size_fn = [](exr_const_context_t, void* self) {
      return static_cast<std::int64_t>(static_cast<Library*>(self)->size);
    };
    setup.read_fn = [](exr_const_context_t, void* self, void* out, std::uint64_t wanted,
                       std::uint64_t offset, exr_stream_error_func_ptr_t) -> std::int64_t {
      const Library& library = *static_cast<Library*>(self);
      const std::uint64_t count = std::min(wanted, library.size - std::min(offset, library.size));
      try {
        const bool whole = library.read(offset, {static_cast<std::byte*>(out), count});
        return whole ? static_cast<std::int64_t>(count) : -1;
      } catch (const std::exception&) {  // which may not pass through C
        return -1;
      }
    };
    return exr_start_read(&context, "file", &setup) == EXR_ERR_SUCCESS;
  }

  [[nodiscard]] const exr_attribute_t* attribute(const char* name,
                                                 exr_attribute_type_t type) const {
    const exr_attribute_t* found = nullptr;
    const bool exists = exr_get_attribute_by_name(context, part, name, &found) == EXR_ERR_SUCCESS;
    return exists && found->type == type ? found : nullptr;
  }

  [[nodiscard]] std::span<const exr_attr_chlist_entry_t> channels(int of_part) const {
    const exr_attr_chlist_t* list = nullptr;
    if (exr_get_channels(context, of_part, &list) != EXR_ERR_SUCCESS) return {};
    return {list->entries, static_cast<std::size_t>(list->num_channels)};
  }

  /// Empty if it is not wholly in the file.
  [[nodiscard]] std::optional<exr_chunk_info_t> chunk(std::int64_t strip, std::int64_t strip_rows,
                                                      std::int64_t column) const {
    exr_chunk_info_t info{};
    const exr_result_t result =
        is_tiled ? exr_read_tile_chunk_info(context, part, static_cast<int>(column),
                                            static_cast<int>(strip), 0, 0, &info)
                 : exr_read_scanline_chunk_info(context, part,
                                                static_cast<int>(top + strip * strip_rows), &info);
    const bool sound = result == EXR_ERR_SUCCESS && info.packed_size > 0 &&
                       info.packed_size <= info.unpacked_size && info.data_offset <= size &&
                       info.packed_size <= size - info.data_offset;
    return sound ? std::optional(info) : std::nullopt;
  }

  [[nodiscard]] exr_result_t decompress(const exr_chunk_info_t& chunk,
                                        std::span<std::byte> out) const {
    const auto status = [](bool sound) -> exr_result_t {
      return sound ? EXR_ERR_SUCCESS : EXR_ERR_CORRUPT_CHUNK;
    };
    if (chunk.unpacked_size != out.size()) return status(false);
    if (chunk.packed_size == out.size()) return status(read(chunk.data_offset, out));
    if (chunk.compression == EXR_COMPRESSION_NONE) return status(false);
    if (chunk.compression == EXR_COMPRESSION_ZIPS || chunk.compression == EXR_COMPRESSION_ZIP) {
      const auto buffer = allocate(chunk.packed_size);
      const std::span packed(buffer.get(), chunk.packed_size);
      return status(read(chunk.data_offset, packed) && unzip_exr_rows(packed, out));
    }
    exr_decode_pipeline_t decoder{};
    exr_result_t result = exr_decoding_initialize(context, part, &chunk, &decoder);
    if (result == EXR_ERR_SUCCESS)
      result = exr_decoding_choose_default_routines(context, part, &decoder);
    // The rows are wanted as the file has them.
    decoder.unpack_and_convert_fn = [](exr_decode_pipeline_t*) -> exr_result_t {
      return EXR_ERR_SUCCESS;
    };
    if (result == EXR_ERR_SUCCESS) result = exr_decoding_run(context, part, &decoder);
    if (result == EXR_ERR_SUCCESS) std::memcpy(out.data(), decoder.unpacked_buffer, out.size());
    exr_decoding_destroy(context, &decoder);
    return result;
  }

  File file;
  Bytes memory;  ///< if there is no file
  std::uint64_t size = 0;
  exr_context_t context = nullptr;
  int part = 0;
  std::int64_t top = 0;  ///< the number of the first row
  bool is_tiled = false;
  std::int64_t chunk_width = 0;
};

bool is_exr_file(const std::string& path) {
  std::error_code absent;
  return ::access(path.c_str(), R_OK) == 0 && std::filesystem::is_regular_file(path, absent) &&
         read_file_start(path, kExrSignature.size()) == kExrSignature;
}

ExrFile::ExrFile(const std::string& path, std::string_view wanted)
    : name_(path), library_(std::make_unique<Library>()) {
  library_->file = File::open_to_read(path);
  library_->size = library_->file.size();
  read_header(wanted);
}

ExrFile::ExrFile(Bytes contents, std::string name, std::string_view wanted)
    : name_(std::move(name)), library_(std::make_unique<Library>()) {
  library_->memory = contents;
  library_->size = contents.size();
  read_header(wanted);
}

ExrFile::~ExrFile() = default;

void ExrFile::refuse_as_damaged(std::string_view fault) const {
  refuse("{} is damaged: {}; copy it again from where it came, or render it again", name_, fault);
}

void ExrFile::read_header(std::string_view wanted) {
  Library& library = *library_;
  const auto require = [&](bool sound) {
    if (!sound) refuse_as_damaged("its header is cut short or unreadable");
  };
  const auto check = [&](exr_result_t result) { require(result == EXR_ERR_SUCCESS); };
  require(library.open());
  int parts = 0;
  check(exr_get_count(library.context, &parts));
  for (int part = parts - 1; part >= 0; --part) {
    for (const auto& channel : library.channels(part)) {
      if (is_one_of(channel.name.str, wanted)) library.part = part;
    }
  }

  exr_storage_t storage{};
  check(exr_get_storage(library.context, library.part, &storage));
  library.is_tiled = storage == EXR_STORAGE_TILED;
  bool is_flat = library.is_tiled || storage == EXR_STORAGE_SCANLINE;
  for (const auto& channel : library.channels(library.part)) {
    require(channel.pixel_type < EXR_PIXEL_LAST_TYPE);
    channels_.push_back({channel.name.str, static_cast<ExrType>(channel.pixel_type)});
    is_flat = is_flat && channel.x_sampling == 1 && channel.y_sampling == 1;
  }
  if (!is_flat) {
    refuse("{} has deep data or subsampled channels; save it with one value a pixel in each",
           name_);
  }

  exr_attr_box2i_t window{};
  check(exr_get_data_window(library.context, library.part, &window));
  library.top = window.min.y;
  width_ = std::int64_t{window.max.x} - window.min.x + 1;
  height_ = std::int64_t{window.max.y} - window.min.y + 1;
  std::int32_t rows = 0;
  auto columns = static_cast<std::int32_t>(width_);
  check(library.is_tiled ? exr_get_tile_sizes(library.context, library.part, 0, 0, &columns, &rows)
                         : exr_get_scanlines_per_chunk(library.context, library.part, &rows));
  require(width_ > 0 && height_ > 0 && rows > 0 && columns > 0);
  strip_rows_ = rows;
  library.chunk_width = columns;
  chunks_across_ = (width_ + columns - 1) / columns;
}

std::optional<std::string> ExrFile::text(const char* attribute) const {
  if (const auto* number = library_->attribute(attribute, EXR_ATTR_INT)) {
    return std::to_string(number->i);
  }
  const auto* found = library_->attribute(attribute, EXR_ATTR_STRING);
  if (found == nullptr) return std::nullopt;
  return std::string(found->string->str, found->string->str + found->string->length);
}

std::optional<Bytes> ExrFile::bytes(const char* attribute) const {
  const auto* found = library_->attribute(attribute, EXR_ATTR_PREVIEW);
  if (found == nullptr) return std::nullopt;
  const exr_attr_preview_t& preview = *found->preview;
  return std::as_bytes(std::span(preview.rgba, std::size_t{4} * preview.width * preview.height));
}

std::uint32_t ExrFile::check_chunks(const Control& control) const {
  struct Mark {
    std::uint64_t checksum, size;
    std::array<std::byte, 16> end;  ///< which in most kinds of compression sums up the rest
  } mark{};
  for (std::int64_t strip = 0; strip * strip_rows_ < height_; ++strip) {
    control.check();
    for (std::int64_t column = 0; column < chunks_across_; ++column) {
      const auto chunk = library_->chunk(strip, strip_rows_, column);
      mark.size = chunk ? chunk->packed_size : 0;
      const auto end = std::span(mark.end).first(std::min<std::size_t>(mark.end.size(), mark.size));
      if (!chunk || !library_->read(chunk->data_offset + mark.size - end.size(), end)) {
        refuse_as_damaged("it is cut short, unfinished or altered");
      }
      mark.checksum = crc32_of(std::as_bytes(std::span(&mark, 1)));
    }
  }
  return static_cast<std::uint32_t>(mark.checksum);
}

ExrStrip ExrFile::read_strip(std::int64_t strip) const {
  const std::int64_t rows = std::min(strip_rows_, height_ - strip * strip_rows_);
  std::size_t pixel_bytes = 0;
  for (const ExrChannel& channel : channels_) pixel_bytes += channel.value_bytes();
  const std::size_t row_bytes = width_ * pixel_bytes;
  if (row_bytes > kLargestStrip / rows) {
    refuse("{} compresses over 2 GiB of rows together; save it in rows, or in smaller tiles",
           name_);
  }
  ExrStrip out{allocate(rows * row_bytes), row_bytes};
  const auto decompress = [&](std::int64_t column, std::span<std::byte> into) {
    const auto chunk = library_->chunk(strip, strip_rows_, column);
    const exr_result_t result = chunk ? library_->decompress(*chunk, into) : EXR_ERR_CORRUPT_CHUNK;
    if (result == EXR_ERR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (result == EXR_ERR_FEATURE_NOT_IMPLEMENTED) {
      refuse("{} has a compression that this system's OpenEXR can't read; save it with ZIP or PIZ",
             name_);
    }
    if (result == EXR_ERR_SUCCESS) return;
    refuse_as_damaged(fmt::format("the data of row {} is altered", strip * strip_rows_));
  };
  if (chunks_across_ == 1) {
    decompress(0, {out.data.get(), rows * row_bytes});
    return out;
  }

  const std::int64_t tile_width = library_->chunk_width;
  const auto tile = allocate(rows * tile_width * pixel_bytes);
  for (std::int64_t left = 0; left < width_; left += tile_width) {
    const std::int64_t columns = std::min(tile_width, width_ - left);
    decompress(left / tile_width, {tile.get(), rows * columns * pixel_bytes});
    const std::byte* from = tile.get();
    std::byte* to = out.data.get();
    for (std::int64_t row = 0; row < rows; ++row) {
      for (const ExrChannel& channel : channels_) {
        const std::size_t bytes = channel.value_bytes();
        std::memcpy(to + left * bytes, from, columns * bytes);
        from += columns * bytes;
        to += width_ * bytes;
      }
    }
  }
  return out;
}

}  // namespace esc
