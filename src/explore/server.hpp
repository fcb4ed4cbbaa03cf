// Serves the explorer's page, and its requests, to this machine alone.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "base/control.hpp"
#include "explore/view_state.hpp"
#include "kernel/isa.hpp"

namespace esc::explore {

inline constexpr int kDefaultPort = 8642;

struct ServerOptions {
  ViewState start;
  /// 0 is any free port. Empty is kDefaultPort, or any other if that is taken.
  std::optional<int> port;
  Isa isa = Isa::automatic;
};

/// Calls `on_listening` with the page's address, and serves until `control` is cancelled, with as
/// many threads as the caller's TBB arena has. Throws InputError if the port can't be had. The
/// process should ignore SIGPIPE.
void serve(const ServerOptions& options, const Control& control,
           const std::function<void(const std::string& url)>& on_listening);

}  // namespace esc::explore
