#include "store/still_merge.hpp"

#include "image/band_pipeline.hpp"
#include "store/band_writer.hpp"
#include "store/still_shard.hpp"

namespace esc {
namespace {

void check_mergeable(Codec stored, Codec wanted) {
  if (stored == Codec::exr && wanted != Codec::exr) {
    refuse("these shards hold escape data; merge them into an .exr, and give that to 'render'");
  }
  if (stored != Codec::exr && wanted == Codec::exr) {
    refuse(
        "these shards hold no escape data; for an .exr, render shards with names like 1.exr.shard");
  }
  if (stored == Codec::npy && wanted != Codec::npy) {
    refuse("these shards hold numbers, not colours, so they merge only into a .npy file");
  }
  if (stored != Codec::npy && wanted == Codec::npy) {
    refuse("these shards hold colours; for a .npy, render shards with names like 1.npy.shard");
  }
}

}  // namespace

std::uint64_t merge_shards(const std::vector<std::string>& paths, const std::string& output,
                           const Control& control) {
  const Format format = format_of(output);
  const ShardSet set = gather_shards(paths, output, kStillShards, control);
  std::vector<StillShard> shards;
  shards.reserve(set.paths.size());
  Identity expected = set.identity;
  for (const std::string& path : set.paths) {
    // The file may have been replaced since it was checked. From here on, checksums would tell.
    shards.push_back(StillShard::open(path));
    expected.shard = Shard{std::ssize(shards), std::ssize(set.paths)};
    if (!differences(shards.back().manifest, expected).empty()) {
      fail("{} changed while it was being merged; merge again once every shard is done", path);
    }
  }
  StillManifest manifest = shards.front().manifest;
  const Codec stored_codec = manifest.codec();
  const Codec codec = codec_of(format);
  manifest.set_storage(codec, manifest.compression());
  manifest.shard.reset();
  const ImageSpec spec = manifest.spec();
  check_mergeable(stored_codec, codec);
  check_output(output, format, spec, control);

  BandCodec decoder(stored_codec, spec);
  BandCodec encoder(codec, spec);
  Pool<EncodedBand> pool;
  struct Damage {};
  const auto read = [&](std::int64_t band, EncodedBand& out) {
    const std::int64_t count = std::ssize(shards);
    if (!shards[static_cast<std::size_t>(band % count)].read(band / count, out)) throw Damage{};
  };
  const auto produce = [&](std::int64_t band, EncodedBand& out) {
    control.check();
    if (stored_codec == codec) return read(band, out);
    EncodedBand& stored = pool.borrow();
    read(band, stored);
    encoder.encode(
        band, [&](std::byte* pixels) { decoder.decode(band, stored.bytes(), pixels); }, out);
    pool.give_back(stored);
  };

  const std::int64_t pixels = manifest.pixels_in(spec.bands());
  BandWriter writer(output, format, manifest, false, control);
  writer.begin();
  try {
    run_bands(spec, 0, spec.bands(), produce, [&](std::int64_t band, const EncodedBand& encoded) {
      writer.append(encoded);
      control.report({"merging", "px", static_cast<double>(manifest.pixels_in(band + 1)),
                      static_cast<double>(pixels)});
    });
  } catch (const Damage&) {
    refuse_damaged(set, kStillShards, control);
  }
  return writer.finish();
}

}  // namespace esc
