// Does the long work that pages ask for, and keeps their canvases between requests.
#pragma once

#include <list>
#include <memory>
#include <mutex>

#include "explore/download.hpp"
#include "explore/job.hpp"
#include "explore/protocol.hpp"

namespace esc::explore {

/// Thread-safe.
class RenderService {
 public:
  RenderService(Isa isa, int threads) : isa_(isa), threads_(threads) {}

  /// Sends patches and then "done", and before them a scene if it had to find the stretch. Cancels
  /// an earlier drawing on the same canvas.
  void draw(const ViewRequest& request, Job& job);
  /// Sends the file that `render` would write.
  void render_png(const ViewRequest& request, Job& job) const;
  /// Sends a ticket, then progress while the browser downloads the poster with it, then "file".
  void render_poster(const ViewRequest& request, Job& job);
  /// Sends the file that `--save-scene` would write.
  void save_scene(const ViewRequest& request, Job& job) const;
  /// Sends a scene.
  void find(const ViewRequest& request, Job& job) const;

  Downloads& downloads() { return downloads_; }

 private:
  struct CanvasSlot;

  /// Makes `job` the slot's newest.
  std::shared_ptr<CanvasSlot> claim(const std::string& name, Job& job);

  Isa isa_;
  int threads_;
  Downloads downloads_;
  std::mutex mutex_;
  std::list<std::shared_ptr<CanvasSlot>> slots_;  ///< the latest used first
};

}  // namespace esc::explore
