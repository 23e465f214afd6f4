// mdvsvm_host.h: the part "map".
#include <algorithm>
#include <vector>

#include "core/analyzer.h"
#include "host.h"

namespace mdvsvm {
namespace {

mdvsvm_analyzer* borrow(mdvsvm_host& host, int width, int height) {
  std::unique_lock lock(host.mutex);
  // Of a size that the encoder has left behind.
  host.idle.remove_if([&](auto& each) { return each->width != width || each->height != height; });
  if (!host.idle.empty()) {
    host.lent.splice(host.lent.begin(), host.idle, host.idle.begin());
    return host.lent.front().get();
  }
  lock.unlock();
  const mdvsvm_settings settings = {width, height, 1, MDVSVM_PATH_BEST};
  mdvsvm_analyzer* analyzer = nullptr;
  throw_unless_ok(mdvsvm_create_from_bundle(host.bundle.get(), &settings, &analyzer));
  mdvsvm_host::Owned<mdvsvm_analyzer> owned(analyzer, mdvsvm_destroy);
  mdvsvm_skip_unused_energies(analyzer);
  lock.lock();
  host.lent.push_front(std::move(owned));
  return analyzer;
}

// Gives its analyzer back, unless that is taken from it.
auto analysis_of(mdvsvm_host* host, const mdvsvm_plane* luma) {
  const bool is_plane =
      luma && (luma->sample_bytes == 2 || (luma->sample_bytes == 1 && luma->bit_depth == 8));
  throw_unless_ok(host && is_plane ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
  const auto release = [host](mdvsvm_analyzer* lent) { mdvsvm_host_release(host, lent); };
  std::unique_ptr<mdvsvm_analyzer, decltype(release)> analyzer(
      borrow(*host, luma->width, luma->height), release);
  const LumaPlane plane = {luma->samples, luma->stride,    luma->width,
                           luma->height,  luma->bit_depth, luma->sample_bytes == 2};
  throw_unless_ok(analyze(*analyzer, plane, nullptr, nullptr));
  return analyzer;
}

}  // namespace
}  // namespace mdvsvm

mdvsvm_status mdvsvm_host_analyze(mdvsvm_host* host, const mdvsvm_plane* luma,
                                  const mdvsvm_analyzer** analysis) {
  return mdvsvm::logged(host, [&] {
    mdvsvm::throw_unless_ok(analysis ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
    *analysis = nullptr;
    *analysis = mdvsvm::analysis_of(host, luma).release();
  });
}

void mdvsvm_host_release(mdvsvm_host* host, const mdvsvm_analyzer* analysis) {
  if (!host || !analysis) return;
  const std::lock_guard lock(host->mutex);
  const auto found = std::find_if(host->lent.begin(), host->lent.end(),
                                  [&](const auto& each) { return each.get() == analysis; });
  if (found != host->lent.end()) host->idle.splice(host->idle.begin(), host->lent, found);
}

mdvsvm_status mdvsvm_host_add_offsets(mdvsvm_host* host, const mdvsvm_plane* luma, int cell_size,
                                      float* offsets) {
  if (!mdvsvm_host_uses(host, MDVSVM_USES_MAP)) return MDVSVM_OK;
  return mdvsvm::logged(host, [&] {
    const bool is_cell = cell_size >= 8 && (cell_size & (cell_size - 1)) == 0;
    mdvsvm::throw_unless_ok(offsets && is_cell ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
    const auto analysis = mdvsvm::analysis_of(host, luma);
    const int group = std::max(mdvsvm_host_group_size(host), cell_size);
    const size_t columns = (luma->width - 1) / group + 1;
    std::vector<int8_t> map(columns * ((luma->height - 1) / group + 1));
    mdvsvm::throw_unless_ok(mdvsvm_map(analysis.get(), group, map.data(), map.size()));
    for (int y = 0; y < luma->height; y += cell_size) {
      for (int x = 0; x < luma->width; x += cell_size) {
        *offsets++ += map[y / group * columns + x / group];
      }
    }
  });
}
