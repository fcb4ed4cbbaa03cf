#include "deep/reference_cache.hpp"

#include <algorithm>
#include <filesystem>
#include <thread>
#include <utility>

#include "base/checksum.hpp"
#include "base/file_lock.hpp"
#include "base/output_file.hpp"
#include "base/paired_products.hpp"
#include "base/process_limits.hpp"
#include "base/text.hpp"
#include "base/units.hpp"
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
/// A checkpoint of another view is not replaced if it holds this many seconds of work.
constexpr double kWorthKeeping = 10;

double seconds_of_work(const SavedOrbits& saved) {
  const double dearness = saved.view.dynamics.polynomial ? 1 : 10;
  return static_cast<double>(saved.steps) * dearness *
         seconds_of_step(std::max(-saved.view.spacing, 0.0));
}

}  // namespace

std::optional<ReferenceFile> reference_file_for(const std::string& output,
                                                const std::optional<std::string>& named) {
  if (named) return ReferenceFile{*named};
  if (is_stream(output)) return std::nullopt;
  return ReferenceFile{sibling_path(follow_links(output), kCheckpointSuffix), Role::checkpoint};
}

ReferenceCache::ReferenceCache(Options options)
    : file_(std::move(options.file)), memory_(options.memory), layout_(options.layout) {}

std::shared_ptr<const References> ReferenceCache::obtain(const DeepView& view,
                                                         std::int64_t max_iter,
                                                         const Control& control) {
  if (orbits_ && why_not_reusable(orbits_->view(), view)) {
    latest_.reset();
    orbits_.reset();
  }
  if (!orbits_) {
    choose_checkpoint(view, control);
    load(view, control);
    if (orbits_ && has_unsaved_work_) save(control);
  }
  if (!orbits_ || !orbits_->have_reached(max_iter)) {
    latest_.reset();
    compute(view, max_iter, control);
  }
  const double tolerance = tolerance_for_reuse(orbits_->view(), view);
  // A longer reference has another skip tree, with other roundings, so it would change a few
  // pixels.
  if (!latest_ || tolerance != latest_tolerance_ ||
      (max_iter != latest_limit_ && !latest_->end_within(std::min(max_iter, latest_limit_)))) {
    latest_.reset();
    latest_ = orbits_->references(max_iter, tolerance, control);
    latest_limit_ = max_iter;
    latest_tolerance_ = tolerance;
  }
  return latest_;
}

void ReferenceCache::remove_checkpoint() {
  std::error_code error;
  if (file_ && file_->role == Role::checkpoint && owns_file_)
    std::filesystem::remove(file_->path, error);
}

/// Where the usual name holds something that must not be lost, the view has a name of its own.
void ReferenceCache::choose_checkpoint(const DeepView& view, const Control& control) {
  if (!file_ || file_->role != Role::checkpoint || owns_file_) return;
  const std::string usual = file_->path;
  const std::string description =
      fmt::format("{} {} {} {} {} {}", view.center.re, view.center.im, std::floor(view.spacing),
                  view.bailout, view.fractal.power, join(view.fractal.formulas, " "));
  const std::string own =
      sibling_path(usual.substr(0, usual.size() - kCheckpointSuffix.size()),
                   fmt::format(".{:08x}{}", crc32_of(bytes_of(description)), kCheckpointSuffix));
  std::error_code absent;
  if (std::filesystem::exists(own, absent)) {
    file_->path = own;
    return;
  }
  std::optional<std::string> held;
  try {
    read_orbits(usual, [&](const SavedOrbits& saved) {
      const auto reason = why_not_reusable(saved.view, view);
      if (reason && (!saved.is_checkpoint || seconds_of_work(saved) >= kWorthKeeping))
        held = fmt::format("the reference orbit {}", *reason);
      return false;
    });
  } catch (const InputError&) {
    held = "no reference orbit that this release can read";
  } catch (const DamagedArchive&) {
    return;
  }
  if (!held) return;
  control.warn(fmt::format("{} holds {}, and is left as it is; delete it if it is not needed",
                           usual, *held));
  file_->path = own;
}

/// Takes the file's orbits, if they have gone further than these.
void ReferenceCache::load(const DeepView& view, const Control& control) {
  if (!file_) return;
  const std::string& path = file_->path;
  const auto accept = [&](const SavedOrbits& saved) {
    const auto reason = why_not_reusable(saved.view, view);
    if (reason && (file_->role == Role::kept || !saved.is_checkpoint)) {
      refuse("{} holds the reference orbit {}; give --reference another name, or delete it", path,
             *reason);
    }
    // Once the user has named a file, it is kept for good.
    if (!saved.is_checkpoint) file_->role = Role::kept;
    has_unsaved_work_ = has_unsaved_work_ || (saved.is_checkpoint && file_->role == Role::kept);
    owns_file_ = true;
    return !reason && (!orbits_ || saved.steps > orbits_->steps());
  };
  try {
    if (auto loaded = read_orbits(path, accept)) {
      latest_.reset();
      orbits_ = std::move(loaded);
    }
  } catch (const DamagedArchive&) {
    owns_file_ = true;
    if (!std::exchange(has_warned_, true))
      control.warn(fmt::format("{} is damaged, so the reference orbit is computed again", path));
  }
}

void ReferenceCache::compute(const DeepView& view, std::int64_t max_iter, const Control& control) {
  // Of the processes that share a file, one computes and the others then read.
  std::optional<FileLock> lock;
  if (file_ && file_->role == Role::kept) {
    lock.emplace(sibling_path(follow_links(file_->path), ".lock"));
    while (!lock->try_to_take()) {
      control.check();
      control.report({.stage = "waiting for the reference orbit"});
      std::this_thread::sleep_for(50ms);
    }
    load(view, control);
    if (orbits_ && orbits_->have_reached(max_iter)) return;
    if (!orbits_) check_writable(file_->path);
  }
  if (!orbits_) {
    DeepView own = view;
    own.layout = layout_;
    orbits_ = make_orbits(own);
  }
  trace(max_iter, control);
}

void ReferenceCache::trace(std::int64_t max_iter, const Control& control) {
  const ProductHelper helper;
  // The rest is for the blocks that samples open, and for the picture.
  if (!memory_) memory_ = usable_memory() / 4 * 3;
  Clock::time_point counted = Clock::now();
  const auto count_work = [&] {
    const Clock::time_point now = Clock::now();
    unsaved_time_ += now - std::exchange(counted, now);
    has_unsaved_work_ = true;
  };
  bool is_paused = false;
  const auto pause = [&, memory = *memory_] {
    is_paused = true;
    count_work();
    control.check();
    if (std::cmp_greater(orbits_->bytes(), memory)) {
      refuse(
          "the reference orbit has not ended after {}, and would need more than the {} of memory "
          "that it can have here; lower --max-iter, or use a machine with more",
          format_amount(static_cast<double>(orbits_->steps()), "steps"),
          format_amount(static_cast<double>(memory), "B"));
    }
    // It mostly ends long before the limit, and nothing tells when.
    control.report({"reference orbit", "iterations", static_cast<double>(orbits_->steps()), 0});
    if (file_ && unsaved_time_ >= std::max<Clock::duration>(kBetweenCheckpoints,
                                                            kWorkOverSaving * saving_time_)) {
      save(control);
      counted = Clock::now();
    }
    is_paused = false;
  };
  try {
    orbits_->run_to(max_iter, pause);
  } catch (...) {
    // Stopped in the middle of a step, the orbits are of no use.
    if (!is_paused) orbits_.reset();
    if (is_paused && is_worth_saving()) save(control);
    throw;
  }
  count_work();
  if (is_worth_saving()) save(control);
}

bool ReferenceCache::is_worth_saving() const {
  return file_ && (file_->role == Role::kept || unsaved_time_ >= kWorthSyncing);
}

void ReferenceCache::save(const Control& control) {
  if (!file_) return;
  const Clock::time_point start = Clock::now();
  const auto warn = [&](const std::exception& error) {
    control.warn(fmt::format("the reference orbit is not saved: {}", error.what()));
    saving_time_ = std::max<Clock::duration>(2 * saving_time_, 2s);
  };
  try {
    write_orbits(file_->path, *orbits_, file_->role == Role::checkpoint);
    owns_file_ = true;
    has_unsaved_work_ = false;
    saving_time_ = Clock::now() - start;
  } catch (const InputError& error) {
    warn(error);
  } catch (const RunError& error) {
    warn(error);
  }
  unsaved_time_ = {};
}

}  // namespace esc
