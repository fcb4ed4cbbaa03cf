#include "explore/job.hpp"

#include <future>
#include <thread>
#include <utility>

#include "base/byte_order.hpp"
#include "explore/protocol.hpp"

namespace esc::explore {
namespace {

constexpr std::chrono::milliseconds kWatchInterval{10};
constexpr std::chrono::milliseconds kReportInterval{200};

}  // namespace

Control collecting(Control control, std::vector<std::string>& warnings) {
  control.on_warning = [&warnings](const std::string& text) { warnings.push_back(text); };
  return control;
}

Job::Job(Connection connection, std::chrono::milliseconds time_limit)
    : connection_(std::move(connection)),
      deadline_(Clock::now() + time_limit),
      next_report_(Clock::now() + kReportInterval) {
  control_.cancel = &cancelled_;
  control_.on_progress = [this](const Progress& progress) {
    if (Clock::now() < next_report_) return;
    next_report_ = Clock::now() + kReportInterval;
    send(progress_json(progress));
  };
}

void Job::run(const std::function<void()>& work) {
  std::promise<void> finished;
  std::thread watcher([this, end = finished.get_future()] {
    while (end.wait_for(kWatchInterval) == std::future_status::timeout) watch();
  });
  try {
    work();
  } catch (const Cancelled&) {
    const RunError late("this takes too long for the explorer; copy the command, and run that");
    send(Clock::now() > deadline_ ? error_json(late) : std::string(kCancelledJson));
  } catch (const std::exception& error) {
    send(error_json(error));
  }
  finished.set_value();
  watcher.join();
}

void Job::send(std::string_view json, std::span<const std::byte> bytes) {
  std::string message;
  append_u32(message, json.size());
  append_u32(message, bytes.size());
  message.append(json).append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  const std::lock_guard lock(writing_);
  if (!connection_.write(message)) cancel();
}

void Job::watch() {
  const std::lock_guard lock(writing_);
  if (Clock::now() > deadline_ || !connection_.wanted()) cancel();
}

}  // namespace esc::explore
