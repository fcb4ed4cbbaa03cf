// Hands a file from the job that makes it to the request with which a browser downloads it. Only a
// piece is in memory at a time, and nothing is on the server's disk.
#pragma once

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "explore/job.hpp"

namespace esc::explore {

/// Each takes two of the server's connections.
inline constexpr std::size_t kMaxDownloads = 3;

/// Thread-safe.
class Download {
 public:
  explicit Download(Job& maker) : maker_(&maker) {}

  // For the maker. The first two wait for the browser, and throw Cancelled, or RunError if it never
  // comes.
  void write(std::string_view bytes);
  void finish();
  /// After this, the maker may be destroyed. Breaks the download, unless it was finished.
  void detach();

  /// Copies the file to the browser, and returns whether all of it went. Works only once. If the
  /// browser goes away, the maker is cancelled.
  bool relay(const Connection& browser);
  [[nodiscard]] bool is_unclaimed();

 private:
  void wait_until_sent(std::unique_lock<std::mutex>& lock);

  std::mutex mutex_;
  std::condition_variable changed_;
  Job* maker_;
  std::string piece_;  ///< the relay's, for as long as it is not empty
  bool claimed_ = false, finished_ = false;
};

/// The downloads in progress, each under a ticket that can't be guessed. Thread-safe.
class Downloads {
 public:
  /// Calls `make` with a new download and its ticket, which is valid until that returns. Throws
  /// InputError if there are kMaxDownloads already.
  void offer(Job& maker, const std::function<void(Download&, const std::string& ticket)>& make);
  /// Null if the ticket is unknown or used.
  std::shared_ptr<Download> find(const std::string& ticket);

 private:
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<Download>> offered_;
};

}  // namespace esc::explore
