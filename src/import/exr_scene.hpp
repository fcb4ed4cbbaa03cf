// The scene in the header of an EXR of escape data: ours, or another program's location.
#pragma once

#include <cstdint>
#include <string_view>

#include "exr/exr_file.hpp"
#include "exr/exr_header.hpp"
#include "scene/scene_toml.hpp"

namespace esc {

/// The channels that mark a part of a file as escape data.
inline constexpr std::string_view kCountChannels = "N N0";
/// Added to each count, so that 0 is free to mean that a sample was never computed.
inline constexpr std::int64_t kIterationsBias = 1024;

// The names of attributes.
inline constexpr const char* kLimitAttribute = "Iterations";
inline constexpr const char* kBiasAttribute = "IterationsBias";
inline constexpr const char* kProbeAttribute = "escapade-probe";
inline constexpr const char* kFraktaler3Attribute = "Fraktaler3";

enum class ExrMaker { escapade, fraktaler3, kalles_fraktaler, unknown };

ExrMaker maker_of(const ExrFile& file);

/// Gives a header that has its channels the scene, its view's limit and automatic fit, and a
/// checksum of them all.
void describe_scene(ExrHeader& header, const Scene& scene, std::int64_t max_iter, const Fit& fit);

/// Its size and antialiasing are those of the file's samples. Throws InputError.
Scene read_exr_scene(const ExrFile& file, const SceneSource& source);

/// The automatic fit in one of our own files, which read_exr_scene has accepted.
Fit read_exr_fit(const ExrFile& file);

}  // namespace esc
