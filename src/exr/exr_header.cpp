#include "exr/exr_header.hpp"

#include <openexr.h>

#include <cstring>
#include <memory>

#include "base/error.hpp"

namespace esc {
namespace {

void check(exr_result_t result) {
  if (result != EXR_ERR_SUCCESS) {
    fail("OpenEXR could not make a header: {}", exr_get_default_error_message(result));
  }
}

std::int64_t write_to_string(exr_const_context_t /*context*/, void* string, const void* bytes,
                             std::uint64_t size, std::uint64_t offset,
                             exr_stream_error_func_ptr_t /*on_error*/) noexcept {
  try {
    auto& out = *static_cast<std::string*>(string);
    if (out.size() < offset + size) out.resize(offset + size);
    out.replace(offset, size, static_cast<const char*>(bytes), size);
    return static_cast<std::int64_t>(size);
  } catch (const std::bad_alloc&) {
    return -1;
  }
}

exr_result_t set(exr_context_t context, const char* name, std::int32_t value) {
  return exr_attr_set_int(context, 0, name, value);
}
exr_result_t set(exr_context_t context, const char* name, float value) {
  return exr_attr_set_float(context, 0, name, value);
}
exr_result_t set(exr_context_t context, const char* name, const std::string& value) {
  return exr_attr_set_string(context, 0, name, value.c_str());
}
exr_result_t set(exr_context_t context, const char* name, std::vector<std::byte> value) {
  value.resize((value.size() + 3) / 4 * 4);
  const exr_attr_preview_t preview{static_cast<std::uint32_t>(value.size() / 4), 1, 0,
                                   reinterpret_cast<const std::uint8_t*>(value.data())};
  return exr_attr_set_preview(context, 0, name, &preview);
}

template <class Value>
Value read_value(const File& file, std::uint64_t offset) {
  Value value{};
  if (!file.read_at(offset, std::as_writable_bytes(std::span(&value, 1)))) {
    fail("{} changed on the disk after it was written", file.name());
  }
  return value;
}

/// After the signature and the version, each attribute is a name, a type, a size and a value. An
/// empty name ends them.
std::uint64_t end_of_attributes(const File& file) {
  std::uint64_t at = kExrSignature.size() + 4;
  while (read_value<char>(file, at) != 0) {
    for (int strings = 0; strings < 2; ++at) strings += read_value<char>(file, at) == 0 ? 1 : 0;
    at += 4 + std::uint64_t{read_value<std::uint32_t>(file, at)};
  }
  return at + 1;
}

}  // namespace

std::string serialize(const ExrHeader& header) {
  std::string out;
  exr_context_initializer_t setup = EXR_DEFAULT_CONTEXT_INITIALIZER;
  setup.user_data = &out;
  setup.write_fn = write_to_string;
  setup.error_handler_fn = [](exr_const_context_t, exr_result_t, const char*) {};
  exr_context_t context = nullptr;
  check(exr_start_write(&context, "header", EXR_WRITE_FILE_DIRECTLY, &setup));
  const std::unique_ptr<exr_context_t, decltype(&exr_finish)> finish(&context, exr_finish);

  int part = 0;
  check(exr_add_part(context, nullptr, EXR_STORAGE_SCANLINE, &part));
  check(exr_initialize_required_attr_simple(context, part, static_cast<std::int32_t>(header.width),
                                            static_cast<std::int32_t>(header.height),
                                            EXR_COMPRESSION_ZIPS));
  for (const auto& [name, type] : header.channels) {
    check(exr_add_channel(context, part, name.c_str(), static_cast<exr_pixel_type_t>(type),
                          EXR_PERCEPTUALLY_LOGARITHMIC, 1, 1));
  }
  for (const auto& attribute : header.attributes) {
    std::visit([&](const auto& value) { check(set(context, attribute.first.c_str(), value)); },
               attribute.second);
  }
  check(exr_write_header(context));
  return out + std::string(header.height * sizeof(std::uint64_t), '\0');
}

void fill_exr_table(const File& file, std::int64_t rows) {
  const std::uint64_t table = end_of_attributes(file);
  std::vector<std::uint64_t> offsets(rows);
  std::uint64_t at = table + offsets.size() * sizeof(std::uint64_t);
  for (std::uint64_t& offset : offsets) {
    offset = at;
    at += kExrChunkHead + read_value<std::uint32_t>(file, at + 4);
  }
  if (at != file.size()) fail("{} changed on the disk after it was written", file.name());
  file.write_at(table, std::as_bytes(std::span(offsets)));
}

}  // namespace esc
