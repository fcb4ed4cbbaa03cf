#include <utility>
#include <vector>

#include "base/output_file.hpp"
#include "zoom/frame_sink.hpp"

namespace esc {
namespace {

class PpmStream final : public FrameSink {
 public:
  explicit PpmStream(const Image& image)
      : is_wide_(image.depth == 16),
        header_(fmt::format("P6\n{} {}\n{}\n", image.width, image.height, is_wide_ ? 65535 : 255)) {
  }

  [[nodiscard]] bool has(std::int64_t /*frame*/) const override { return false; }

  void add(std::int64_t /*frame*/, Bytes pixels, double /*seconds*/) override {
    output_.write(header_);
    if (!is_wide_) return output_.write(pixels);
    // A PPM has the high byte first.
    swapped_.assign(pixels.begin(), pixels.end());
    std::byte* const bytes = swapped_.data();
    for (std::size_t k = 0; k < pixels.size(); k += 2) std::swap(bytes[k], bytes[k + 1]);
    output_.write(swapped_);
  }

  void finish() override { output_.commit(); }
  [[nodiscard]] bool resumable() const override { return false; }

 private:
  bool is_wide_;
  std::string header_;
  std::vector<std::byte> swapped_;
  OutputFile output_{"-"};
};

}  // namespace

std::unique_ptr<FrameSink> open_ppm_stream(const SinkRequest& request) {
  return std::make_unique<PpmStream>(request.film.scene.image);
}

}  // namespace esc
