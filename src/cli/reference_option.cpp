#include "cli/reference_option.hpp"

#include <filesystem>

#include "base/output_file.hpp"
#include "base/units.hpp"
#include "cli/console.hpp"
#include "cli/output_checks.hpp"
#include "deep/reference_cache.hpp"

namespace esc::cli {

Option reference_option() {
  return {"reference", "FILE",
          "keep a deep view's reference orbit there, or reuse it; without -o, do only that"};
}

std::optional<std::string> reference_path(const Arguments& arguments) {
  auto path = arguments.value("reference");
  if (!path) return path;
  if (path->empty() || is_stream(*path))
    refuse("--reference needs the name of a file, as in --reference place.reference");
  for (const char* option : {"output", "save-scene"}) {
    const auto other = arguments.value(option);
    for (const char* suffix : {"", ".partial", ".resume", ".bands.partial", ".parts"}) {
      if (other && same_file(*path, *other + suffix))
        refuse("--{} needs the name {}; give --reference a file of its own", option, *path);
    }
  }
  std::error_code absent;
  if (!std::filesystem::is_regular_file(*path, absent)) {
    check_extension(*path, Content::reference);
    check_writable(*path);
  }
  return path;
}

void make_reference(const Arguments& arguments, const std::string& path,
                    const std::function<bool(ReferenceCache&)>& prepare) {
  const double start = now();
  ReferenceCache references({.file = ReferenceFile{path}});
  if (!prepare(references))
    return note(arguments, "this view is not deep, and needs no reference orbit");
  if (references.has_unsaved_work()) fail("{} could not be written", path);
  note(arguments,
       fmt::format("{}: {} in {}", path,
                   format_amount(static_cast<double>(std::filesystem::file_size(path)), "B"),
                   format_duration(now() - start)));
}

}  // namespace esc::cli
