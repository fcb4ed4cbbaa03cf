// Work whose results stream to the page, and which ends when nobody is waiting for them.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"

namespace esc::explore {

inline constexpr std::chrono::minutes kMaxJobTime{15};
/// For work that shows its progress, and that the user may cancel.
inline constexpr std::chrono::hours kNoTimeLimit{24 * 365};

struct Connection {
  std::function<bool(std::string_view)> write;  ///< false if that failed
  std::function<bool()> wanted;                 ///< false once the page or the server has gone
};

/// `control`, but with its warnings added to `warnings`.
Control collecting(Control control, std::vector<std::string>& warnings);

/// A message is two big-endian 32-bit lengths, then that much JSON, and that many bytes.
class Job {
 public:
  explicit Job(Connection connection, std::chrono::milliseconds time_limit = kMaxJobTime);

  /// A failure becomes the last message.
  void run(const std::function<void()>& work);

  // These may be called from any thread.
  void send(std::string_view json, std::span<const std::byte> bytes = {});
  void cancel() { cancelled_ = true; }
  [[nodiscard]] const Control& control() const { return control_; }

 private:
  using Clock = std::chrono::steady_clock;

  void watch();

  Connection connection_;
  std::mutex writing_;
  Clock::time_point deadline_, next_report_;
  std::atomic<bool> cancelled_ = false;
  Control control_;
};

}  // namespace esc::explore
