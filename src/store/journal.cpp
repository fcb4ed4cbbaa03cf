#include "store/journal.hpp"

#include "base/units.hpp"

namespace esc {
namespace {

/// Less work than this is dropped with a warning, so that Ctrl-C and a changed flag just works.
constexpr double kSecondsWorthKeeping = 10;

}  // namespace

bool Journal::open(const Identity& wanted, bool resume, const Control& control) {
  const std::optional<double> seconds = find_saved_work(control);
  if (!seconds) return false;
  if (!resume && *seconds >= kSecondsWorthKeeping) {
    refuse(
        "an unfinished render of {} has {} of saved work; add --resume to the command that began "
        "it, "
        "or remove {} to start again",
        output_, format_duration(*seconds), path_);
  }
  if (!resume) {
    control.warn(fmt::format("starting {} again: --resume would have kept {} of saved work",
                             output_, format_duration(*seconds)));
    return false;
  }
  try {
    saved_ = saved_identity();
  } catch (const InputError& error) {
    refuse("cannot resume {}: {}. To start again, remove {}", output_, error.what(), path_);
  }
  if (saved_) refuse_if_other(wanted);
  return saved_.has_value();
}

void Journal::confirm(const Identity& wanted, const Control& control) const {
  refuse_if_other(wanted);
  warn_of_slight_differences("the saved work", *saved_, wanted, control);
}

void Journal::refuse_if_other(const Identity& wanted) const {
  const std::string changes = differences(*saved_, wanted);
  if (changes.empty()) return;
  // Another release may have read the same location file differently.
  const char* remedy = saved_->release == wanted.release ? "Repeat the first command"
                                                         : "Give the saved values as flags";
  refuse(
      "cannot resume {}, as the settings have changed: in the saved work, {}. {}, or remove {} to "
      "start again",
      output_, changes, remedy, path_);
}

}  // namespace esc
