#include "exr/strip_cache.hpp"

#include <utility>

namespace esc {

std::shared_ptr<StripCache::Entry> StripCache::entry_for(std::int64_t number) {
  const std::lock_guard lock(mutex_);
  std::erase_if(entries_, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<Entry> entry = entries_[number].lock();
  if (!entry) entries_[number] = entry = std::make_shared<Entry>();
  if (entry != latest_[0]) latest_[1] = std::exchange(latest_[0], entry);
  return entry;
}

std::shared_ptr<const ExrStrip> StripCache::strip(std::int64_t number) {
  // Nobody shares a single row.
  if (file_.strip_rows() == 1) return std::make_shared<ExrStrip>(file_.read_strip(number));
  const std::shared_ptr<Entry> entry = entry_for(number);
  const std::lock_guard lock(entry->reading);
  if (!entry->strip.data) entry->strip = file_.read_strip(number);
  return {entry, &entry->strip};
}

}  // namespace esc
