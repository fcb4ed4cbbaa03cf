#include "import/exr_scene.hpp"

#include <limits>

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "import/load_scene.hpp"
#include "scene/fit.hpp"
#include "scene/settings.hpp"
#include "scene/size.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::int32_t kVersion = 1;
constexpr const char* kVersionAttribute = "escapade-format";
constexpr const char* kSceneAttribute = "escapade-scene";
constexpr const char* kFitAttribute = "escapade-fit";
constexpr const char* kChecksumAttribute = "escapade-checksum";
constexpr const char* kKallesFraktalerAttribute = "KallesFraktaler2+";

/// OpenEXR has none for its header, where one changed digit would change the whole picture.
std::string checksum_of(const std::vector<std::string>& attributes,
                        const std::vector<ExrChannel>& channels) {
  std::string text = join(attributes, "\n");
  for (const auto& [name, type] : channels)
    text += fmt::format("\n{} {}", name, static_cast<int>(type));
  return fmt::format("{:08x}", crc32_of(bytes_of(text)));
}

Scene read_our_scene(const ExrFile& file) {
  const auto text = [&](const char* name) { return file.text(name).value_or(""); };
  const std::int64_t version = whole_number(text(kVersionAttribute)).value_or(0);
  if (version > kVersion) {
    refuse("{} has format version {}, and this release reads up to {}; use a newer Escapade",
           file.name(), version, kVersion);
  }
  const std::string toml = text(kSceneAttribute);
  if (version < 1 ||
      text(kChecksumAttribute) !=
          checksum_of({toml, text(kFitAttribute), text(kLimitAttribute), text(kBiasAttribute)},
                      file.channels())) {
    file.refuse_as_damaged(
        "it is cut short, or its scene or its list of channels has been altered");
  }
  const Scene scene = scene_from_toml(toml, file.name());
  const Image& image = scene.image;
  if (file.width() != image.width * image.aa || file.height() != image.height * image.aa) {
    file.refuse_as_damaged(fmt::format("it holds {}x{} samples, but was saved with {}x{}",
                                       file.width(), file.height(), image.width * image.aa,
                                       image.height * image.aa));
  }
  return scene;
}

}  // namespace

ExrMaker maker_of(const ExrFile& file) {
  // Any of ours will do, so that damage to one name is not taken for another program's file.
  for (const char* name : {kVersionAttribute, kSceneAttribute, kChecksumAttribute}) {
    if (file.text(name)) return ExrMaker::escapade;
  }
  // Fraktaler 3 has also written its location in Kalles Fraktaler's form.
  if (file.text(kFraktaler3Attribute)) return ExrMaker::fraktaler3;
  return file.text(kKallesFraktalerAttribute) ? ExrMaker::kalles_fraktaler : ExrMaker::unknown;
}

void describe_scene(ExrHeader& header, const Scene& scene, std::int64_t max_iter, const Fit& fit) {
  const std::string toml = to_toml(scene);
  const std::string limit = std::to_string(max_iter);
  const std::string fitted = format_real(fit.distance) + " " + format_fit(fit);
  auto& attributes = header.attributes;
  attributes[kVersionAttribute] = kVersion;
  attributes[kSceneAttribute] = toml;
  attributes[kFitAttribute] = fitted;
  attributes[kLimitAttribute] = limit;
  if (max_iter + kIterationsBias < std::numeric_limits<std::int32_t>::max()) {
    attributes[kLimitAttribute] = static_cast<std::int32_t>(max_iter);
  }
  attributes[kBiasAttribute] = static_cast<std::int32_t>(kIterationsBias);
  attributes[kChecksumAttribute] =
      checksum_of({toml, fitted, limit, std::to_string(kIterationsBias)}, header.channels);
  if (scene.image.dpi > 0) {
    attributes["xDensity"] = static_cast<float>(scene.image.dpi * scene.image.aa);
  }
}

Scene read_exr_scene(const ExrFile& file, const SceneSource& source) {
  const ExrMaker maker = maker_of(file);
  if (maker == ExrMaker::escapade) return read_our_scene(file);
  if (maker == ExrMaker::unknown) {
    refuse(
        "{} carries no scene; only EXRs as Escapade, Kalles Fraktaler or Fraktaler 3 wrote them do",
        file.name());
  }
  const auto location =
      file.text(maker == ExrMaker::fraktaler3 ? kFraktaler3Attribute : kKallesFraktalerAttribute);
  Scene scene = scene_from_bytes(*location, file.name(), source.control, source.overrides);
  scene.image.width = side_in_pixels(static_cast<double>(file.width()));
  scene.image.height = side_in_pixels(static_cast<double>(file.height()));
  scene.image.aa = 1;
  scene.image.adaptive = scene.image.jitter = false;
  return scene;
}

Fit read_exr_fit(const ExrFile& file) {
  const std::string text = file.text(kFitAttribute).value_or("");
  const auto words = words_of(text);
  Scene scene;
  if (words.size() == 2) {
    apply_settings(scene,
                   {{"fit-distance", std::string(words[0])}, {"fit", std::string(words[1])}});
  }
  if (scene.color.fit.stops.empty()) file.refuse_as_damaged("its fit is missing");
  return scene.color.fit;
}

}  // namespace esc
