#include "deep/reference_file.hpp"

#include <filesystem>
#include <string_view>

#include "base/output_file.hpp"
#include "deep/general/general_references.hpp"
#include "deep/tuned/tuned_orbits.hpp"
#include "scene/fractal.hpp"
#include "scene/scene_toml.hpp"

namespace esc {
namespace {

constexpr std::string_view kKind = "escapade reference ";
constexpr std::string_view kFirstLine = "escapade reference 1\n";

void check_first_line(const File& file) {
  std::string start(std::min<std::size_t>(file.size(), kFirstLine.size() + 8), ' ');
  Archive::require(file.read_at(0, std::as_writable_bytes(std::span(start))));
  if (start.starts_with(kFirstLine)) return;
  if (!start.starts_with(kKind) && !kKind.starts_with(start)) {
    refuse("{} is not a reference orbit, and is left as it is; delete it, or name another file",
           file.name());
  }
  const std::size_t end = start.find_first_not_of("0123456789", kKind.size());
  Archive::require(end != std::string::npos && end > kKind.size() && start[end] == '\n');
  refuse("{} is a reference orbit from a later release of Escapade; upgrade, or delete it",
         file.name());
}

void transfer(Archive& archive, SavedOrbits& saved) {
  DeepView& view = saved.view;
  Scene scene;
  scene.fractal = view.fractal;
  scene.fractal.max_iter.reset();
  std::string formula = to_toml(scene);
  archive(formula, view.center.re, view.center.im, view.spacing, view.tolerance, view.bailout,
          view.may_overflow, view.radius, view.extent, view.layout, saved.steps,
          saved.is_checkpoint);
  archive.end_section();
  if (!archive.is_reading()) return;
  Archive::require(view.layout.head > 0 && view.layout.longest_block > 1 &&
                   view.layout.between_waypoints > 0);
  view.fractal = scene_from_toml(formula, "a saved reference orbit").fractal;
  const Fractal& fractal = view.fractal;
  view.julia = fractal.julia;
  view.dynamics = dynamics_of(fractal);
}

}  // namespace

std::unique_ptr<TracedOrbits> make_orbits(const DeepView& view) {
  return view.dynamics.polynomial ? make_tuned_orbits(view) : make_general_orbits(view);
}

std::unique_ptr<TracedOrbits> read_orbits(const std::string& path,
                                          const std::function<bool(const SavedOrbits&)>& accept) {
  std::error_code error;
  if (!std::filesystem::exists(path, error)) return nullptr;
  const File file = File::open_to_read(path);
  // A script may have made it with mktemp.
  if (file.size() == 0) return nullptr;
  check_first_line(file);
  Archive archive(file, kFirstLine.size(), Archive::Mode::read);
  SavedOrbits saved;
  transfer(archive, saved);
  if (!accept(saved)) return nullptr;
  std::unique_ptr<TracedOrbits> orbits = make_orbits(saved.view);
  orbits->transfer(archive);
  archive.end_section();
  return orbits;
}

void write_orbits(const std::string& path, TracedOrbits& orbits, bool is_checkpoint) {
  OutputFile output(path);
  output.write(kFirstLine);
  Archive archive(output.file(), kFirstLine.size(), Archive::Mode::write);
  SavedOrbits saved{orbits.view(), orbits.steps(), is_checkpoint};
  transfer(archive, saved);
  orbits.transfer(archive);
  archive.end_section();
  // The work that it holds took far longer than writing it.
  output.file().sync();
  output.commit();
}

}  // namespace esc
