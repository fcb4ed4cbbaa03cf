#include "deep/reference_store.hpp"

#include <algorithm>
#include <filesystem>
#include <thread>
#include <utility>

#include "base/checksum.hpp"
#include "base/output_file.hpp"
#include "base/text.hpp"
#include "deep/reference_file.hpp"
#include "deep/reference_reuse.hpp"

namespace esc {
namespace {

using namespace std::chrono_literals;
using Role = ReferenceFile::Role;

constexpr std::string_view kCheckpointSuffix = ".reference";
constexpr auto kBetweenCheckpoints = 10s;
/// Checkpoints are far enough apart that writing them takes at most this small a part of the time.
constexpr int kWorkOverSaving = 30;

bool is_worth_keeping(const DeepView& view, std::int64_t steps) {
  return seconds_of_work(view, steps) >= 10;
}

std::string lock_name(const std::string& path) { return sibling_path(follow_links(path), ".lock"); }

/// Like the usual name of a checkpoint, but for this view alone.
std::string own_name(const std::string& usual, const DeepView& view) {
  const Fractal& fractal = view.fractal;
  const DecimalComplex julia = view.julia.value_or(DecimalComplex{"", ""});
  const std::string description =
      fmt::format("{} {} {} {} {:.6f} {:.6f} {} {} {} {}", view.center.re, view.center.im, julia.re,
                  julia.im, view.spacing, view.radius, view.bailout, fractal.power,
                  join(fractal.formulas, " "), fractal.start);
  return sibling_path(usual.substr(0, usual.size() - kCheckpointSuffix.size()),
                      fmt::format(".{:08x}{}", crc32_of(bytes_of(description)), kCheckpointSuffix));
}

}  // namespace

std::optional<ReferenceFile> reference_file_for(const std::string& output,
                                                const std::optional<std::string>& named) {
  if (named) return ReferenceFile{*named};
  if (is_stream(output)) return std::nullopt;
  return ReferenceFile{sibling_path(follow_links(output), kCheckpointSuffix), Role::checkpoint};
}

/// Where the usual name holds something that must not be lost, the view has a name of its own.
void ReferenceStore::choose_checkpoint(const DeepView& view, const Control& control) {
  const std::string usual = std::exchange(file_.path, own_name(file_.path, view));
  std::error_code absent;
  if (std::filesystem::exists(file_.path, absent)) return;
  std::string_view held;
  try {
    read_orbits(usual, [&](const SavedOrbits& saved) {
      if (is_same_view(saved.view, view)) return false;
      if (saved.is_checkpoint && !is_worth_keeping(saved.view, saved.steps)) return false;
      held = why_not_reusable(saved.view, view)
                 ? "the reference orbit of another view"
                 : "the reference orbit of a like view, which --reference would use";
      return false;
    });
  } catch (const InputError&) {
    held = "no reference orbit that this release can read";
  } catch (const DamagedArchive&) {
    held = {};
  }
  if (held.empty()) {
    file_.path = usual;
  } else {
    control.warn(fmt::format("{} holds {}, and is left as it is", usual, held));
  }
}

std::unique_ptr<TracedOrbits> ReferenceStore::load(const DeepView& view, std::int64_t steps,
                                                   const Control& control) {
  if (file_.role == Role::checkpoint && !std::exchange(is_chosen_, true))
    choose_checkpoint(view, control);
  bool was_checkpoint = false;
  const auto accept = [&](const SavedOrbits& saved) {
    // Once the user has named a file, it is kept for good.
    if (!saved.is_checkpoint) file_.role = Role::kept;
    was_checkpoint = saved.is_checkpoint;
    if (file_.role == Role::checkpoint)
      return is_same_view(saved.view, view) && saved.steps > steps;
    if (const auto reason = why_not_reusable(saved.view, view)) {
      refuse("{} holds the reference orbit {}; give --reference another name, or delete it",
             file_.path, *reason);
    }
    return saved.steps > steps;
  };
  try {
    auto orbits = read_orbits(file_.path, accept);
    if (!orbits && steps < 0 && file_.role == Role::kept) check_writable(file_.path);
    if (orbits && was_checkpoint && file_.role == Role::kept) {
      if (FileLock lock(lock_name(file_.path)); lock.try_to_take()) save(*orbits, control);
    }
    return orbits;
  } catch (const DamagedArchive&) {
    if (!std::exchange(has_warned_, true))
      control.warn(
          fmt::format("{} is damaged, so the reference orbit is computed again", file_.path));
    return nullptr;
  }
}

std::unique_ptr<FileLock> ReferenceStore::take_turn(const Control& control) const {
  if (file_.role != Role::kept) return nullptr;
  auto lock = std::make_unique<FileLock>(lock_name(file_.path));
  while (!lock->try_to_take()) {
    control.check();
    control.report({.stage = "waiting for the reference orbit"});
    std::this_thread::sleep_for(50ms);
  }
  return lock;
}

bool ReferenceStore::is_due() const {
  return unsaved_time_ >=
         std::max<Clock::duration>(kBetweenCheckpoints, kWorkOverSaving * saving_time_);
}

bool ReferenceStore::is_worth_saving() const {
  return file_.role == Role::kept || unsaved_time_ >= kWorthSyncing;
}

void ReferenceStore::save(TracedOrbits& orbits, const Control& control) {
  const Clock::time_point start = Clock::now();
  const auto warn = [&](const std::exception& error) {
    control.warn(fmt::format("the reference orbit is not saved: {}", error.what()));
    saving_time_ = std::max<Clock::duration>(2 * saving_time_, 2s);
  };
  try {
    write_orbits(file_.path, orbits, file_.role == Role::checkpoint);
    has_unsaved_work_ = false;
    saving_time_ = Clock::now() - start;
  } catch (const InputError& error) {
    warn(error);
  } catch (const RunError& error) {
    warn(error);
  }
  unsaved_time_ = {};
}

void ReferenceStore::remove_checkpoint(const TracedOrbits& orbits, std::int64_t used_steps) const {
  std::error_code error;
  if (file_.role == Role::checkpoint &&
      !is_worth_keeping(orbits.view(), orbits.steps() - used_steps))
    std::filesystem::remove(file_.path, error);
}

}  // namespace esc
