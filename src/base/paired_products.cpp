// A product of 20,000 bits takes 8 to 16 microseconds, and waking a thread takes as long. So
// between products the second thread spins, which is harmful when other work wants its core. Three
// rules keep that in bounds:
// - Neither thread spins for longer than a few products take. It then sleeps.
// - A product is only offered. The first thread takes it back if it has not been started.
// - Both products are timed. If sharing saves too little, as when the cores are taken, it stops for
//   a while, and for twice as long after each further try.
#include "base/paired_products.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <system_error>
#include <thread>
#include <utility>

#include "base/parallel.hpp"

namespace esc {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

/// Below this, passing the numbers between cores costs most of what is saved.
constexpr mpfr_prec_t kFewestSharedBits = 10'000;
constexpr Clock::duration kTrial = 10ms;
constexpr Clock::duration kLongestRest = 2s;

void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace

class ProductHelper::Worker {
 public:
  Worker() = default;
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() {
    if (!thread_.joinable()) return;
    set(State::stopping);
    thread_.join();
  }

  /// False if it did nothing.
  bool share(const Product& first, const Product& second) {
    const Clock::time_point start = Clock::now();
    if (start < rest_until_ || !has_thread()) return false;
    offer_ = second;
    set(State::offered);
    std::exception_ptr error;
    try {
      multiply(first);
    } catch (...) {
      error = std::current_exception();
    }
    const Clock::duration own = Clock::now() - start;
    if (claim()) run_offer();
    wait_while(State::taken, own);
    if (error || error_) std::rethrow_exception(error ? error : std::exchange(error_, nullptr));
    judge(Clock::now() - start, own + offer_time_);
    return true;
  }

 private:
  enum class State { idle, offered, taken, stopping };

  bool has_thread() {
    try {
      if (!thread_.joinable()) thread_ = std::thread([this] { serve(); });
    } catch (const std::system_error&) {
      rest_until_ = Clock::time_point::max();
    }
    return thread_.joinable();
  }

  void set(State state) {
    state_ = state;
    state_.notify_one();
  }

  bool claim() {
    State expected = State::offered;
    return state_.compare_exchange_strong(expected, State::taken);
  }

  /// Returns how long it took.
  Clock::duration run_offer() {
    const Clock::time_point start = Clock::now();
    try {
      multiply(offer_);
    } catch (...) {
      error_ = std::current_exception();
    }
    const Clock::duration time = offer_time_ = Clock::now() - start;
    set(State::idle);
    return time;
  }

  void wait_while(State state, Clock::duration patience) const {
    const Clock::time_point end = Clock::now() + std::min<Clock::duration>(patience, 200us);
    while (state_ == state) {
      if (Clock::now() > end) return state_.wait(state);
      relax();
    }
  }

  void serve() {
    Clock::duration patience = 0s;
    for (State state = state_; state != State::stopping; state = state_) {
      if (state != State::offered) {
        wait_while(state, patience);
      } else if (claim()) {
        patience = 2 * run_offer();
      }
    }
  }

  /// `apart` is what one thread would have taken.
  void judge(Clock::duration together, Clock::duration apart) {
    together_ += together;
    apart_ += apart;
    if (together_ < kTrial) return;
    const bool pays = together_ * 4 < apart_ * 3;
    // One poor trial may be chance.
    if (!pays) rest_until_ = Clock::now() + rest_;
    rest_ = pays ? rest_ / 4 : std::clamp(2 * rest_, kTrial, kLongestRest);
    together_ = apart_ = 0s;
  }

  // What both threads use has a cache line to itself.
  alignas(64) std::atomic<State> state_{State::idle};
  Product offer_{};
  Clock::duration offer_time_{};
  std::exception_ptr error_;

  alignas(64) std::thread thread_;
  Clock::duration together_{}, apart_{}, rest_{};
  Clock::time_point rest_until_;
};

namespace {

thread_local ProductHelper::Worker* worker_of_this_thread = nullptr;

}  // namespace

void multiply_both(const Product& first, const Product& second) {
  if ((mpfr_get_prec)(first.out) >= kFewestSharedBits && worker_of_this_thread != nullptr &&
      worker_of_this_thread->share(first, second))
    return;
  multiply(first);
  multiply(second);
}

ProductHelper::ProductHelper() {
  if (worker_of_this_thread != nullptr || thread_count() < 2) return;
  worker_ = std::make_unique<Worker>();
  worker_of_this_thread = worker_.get();
}

ProductHelper::~ProductHelper() {
  if (worker_) worker_of_this_thread = nullptr;
}

}  // namespace esc
