#include "cli/picture_hint.hpp"

#include <fmt/format.h>

#include "scene/fit.hpp"

namespace esc::cli {
namespace {

/// More than a view of the whole set, or of a minibrot, has.
constexpr double kMuchBlack = 0.4;

/// Whether flags have taken a preset or a file to a view that it was not made for.
bool has_moved(const Arguments& arguments) {
  return !arguments.positionals.empty() &&
         (arguments.sets_section("view") || arguments.sets_section("fractal"));
}

}  // namespace

std::optional<std::string> hint_for(const Arguments& arguments, const Scene& scene,
                                    const OutputSummary& summary) {
  if (summary.black_share > kMuchBlack && scene.fractal.max_iter && has_moved(arguments) &&
      !arguments.sets("max-iter")) {
    return fmt::format(
        "Much of the picture is black. The scene's fixed limit of {} iterations may be too low for "
        "this view; try --max-iter auto.",
        *scene.fractal.max_iter);
  }
  if (summary.black_share == 1) {
    return "The picture is all black. If the view is inside the set, zoom out and aim at its edge; "
           "if not, raise --max-iter.";
  }
  if (summary.appearance == Appearance::fine) return std::nullopt;
  const char* fault = summary.appearance == Appearance::flat ? "flat" : "noisy";
  if (scene.color == Color() && !arguments.sets_section("color")) {
    return fmt::format("The picture looks {}; --look auto fits the colours to the view.", fault);
  }
  const Fit& fit = scene.color.fit;
  if (follows_view(fit) && !fit.is_automatic && has_moved(arguments)) {
    return fmt::format("The picture looks {}; --fit auto fits the scene's colours to this view.",
                       fault);
  }
  return std::nullopt;
}

}  // namespace esc::cli
