#include "explore/download.hpp"

#include <random>
#include <utility>

namespace esc::explore {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kPollInterval{50};
constexpr std::chrono::seconds kTimeToClaim{60};

std::string new_ticket() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

}  // namespace

void Download::wait_until_sent(std::unique_lock<std::mutex>& lock) {
  for (const auto deadline = Clock::now() + kTimeToClaim; !piece_.empty();) {
    maker_->control().check();
    if (!claimed_ && Clock::now() > deadline) {
      fail("the browser did not start the download; allow downloads from this page, and try again");
    }
    changed_.wait_for(lock, kPollInterval);
  }
}

void Download::write(std::string_view bytes) {
  std::unique_lock lock(mutex_);
  wait_until_sent(lock);
  piece_ = bytes;
  changed_.notify_all();
}

void Download::finish() {
  std::unique_lock lock(mutex_);
  wait_until_sent(lock);
  finished_ = true;
}

void Download::detach() {
  const std::lock_guard lock(mutex_);
  maker_ = nullptr;
  changed_.notify_all();
}

bool Download::relay(const Connection& browser) {
  std::unique_lock lock(mutex_);
  if (std::exchange(claimed_, true)) return false;
  constexpr std::size_t kMostAtOnce = 1 << 16;
  for (std::size_t sent = 0; maker_ != nullptr && !finished_;) {
    if (piece_.empty()) changed_.wait_for(lock, kPollInterval);
    if (maker_ == nullptr || finished_) break;
    const std::string part = piece_.substr(sent, kMostAtOnce);
    lock.unlock();
    // A closed connection says no at once. That of a paused download does so after a long wait.
    const auto start = Clock::now();
    const bool ready = browser.wanted();
    const bool paused = !ready && Clock::now() - start > std::chrono::seconds(1);
    const bool alive = paused || (ready && (part.empty() || browser.write(part)));
    lock.lock();
    if (!alive) {
      if (maker_ != nullptr) maker_->cancel();
      return false;
    }
    if (paused || part.empty()) continue;
    sent += part.size();
    if (sent < piece_.size()) continue;
    sent = 0;
    piece_.clear();
    changed_.notify_all();
  }
  return finished_;
}

bool Download::is_unclaimed() {
  const std::lock_guard lock(mutex_);
  return !claimed_;
}

void Downloads::offer(Job& maker, const std::function<void(Download&, const std::string&)>& make) {
  const std::string ticket = new_ticket();
  const auto download = std::make_shared<Download>(maker);
  {
    const std::lock_guard lock(mutex_);
    if (offered_.size() >= kMaxDownloads) {
      refuse("{} posters are being drawn already; wait for one, or cancel it", kMaxDownloads);
    }
    offered_[ticket] = download;
  }
  const auto withdraw = [&](Download* offered) {
    offered->detach();
    const std::lock_guard lock(mutex_);
    offered_.erase(ticket);
  };
  const std::unique_ptr<Download, decltype(withdraw)> offered(download.get(), withdraw);
  make(*download, ticket);
}

std::shared_ptr<Download> Downloads::find(const std::string& ticket) {
  const std::lock_guard lock(mutex_);
  const auto found = offered_.find(ticket);
  return found != offered_.end() && found->second->is_unclaimed() ? found->second : nullptr;
}

}  // namespace esc::explore
