#include "thresholds.h"

#include <algorithm>
#include <cmath>

namespace mdvsvm {
namespace {

// A pixel's angle is so small that it equals its tangent, which spares us libm's atan.
double pixels_per_degree(const Suppression& settings, int height) {
  constexpr double kRadiansPerDegree = 0.017453292519943295;
  if (settings.viewing_distance == 0) return settings.pixels_per_degree;
  return std::clamp(settings.viewing_distance * height * kRadiansPerDegree, 1.0, 1000.0);
}

void strengthen(const Suppression& settings, std::vector<float>& thresholds) {
  const float strength = static_cast<float>(settings.strength);
  for (float& threshold : thresholds) threshold *= strength;
}

}  // namespace

void Thresholds::analyze(mdvsvm_jnd_picture picture, const mdvsvm_jnd_picture* other,
                         int frames_apart) {
  width_ = picture.width;
  height_ = picture.height;
  std::vector<uint8_t> edges(block_count(1));
  throw_unless_ok(mdvsvm_jnd_edges(&picture, edges.data(), edges.size()));
  picture.edges = edges.data();
  picture.edge_stride = width_;

  const bool is_moving = other && frames_apart != 0;
  motion_.resize(is_moving ? 2 * block_count(MDVSVM_JND_MOTION_BLOCK) : 0);
  if (is_moving) {
    throw_unless_ok(mdvsvm_jnd_motion(&picture, other, motion_.data(), motion_.size()));
  }

  for (int size : {4, 8, 16, 32}) {
    if (size != 8 && transforms_ == MDVSVM_TRANSFORMS_AVS) continue;
    analyze_blocks(picture, size, frames_apart);
  }
  if (transforms_ == MDVSVM_TRANSFORMS_HEVC_AND_SKIP) {
    pixels_.resize(block_count(1));
    throw_unless_ok(mdvsvm_jnd_namm(&picture, pixels_.data(), pixels_.size()));
    strengthen(settings_, pixels_);
  }
}

void Thresholds::analyze_blocks(const mdvsvm_jnd_picture& picture, int size, int frames_apart) {
  std::vector<float> pixels_per_frame;
  for (int y = 0; y < height_ && !motion_.empty(); y += size) {
    for (int x = 0; x < width_; x += size) {
      const float* at_centre =
          motion_at({std::min(x + size / 2, width_ - 1), std::min(y + size / 2, height_ - 1)});
      for (int axis : {0, 1}) pixels_per_frame.push_back(at_centre[axis] / frames_apart);
    }
  }
  const mdvsvm_jnd_settings settings = {settings_.model, size, pixels_per_degree(settings_, height_),
                                        motion_.empty() ? nullptr : pixels_per_frame.data(),
                                        frame_rate_};
  std::vector<float>& thresholds = blocks_[size_index(size)];
  thresholds.resize(block_count(size) * size * size);
  throw_unless_ok(mdvsvm_jnd_blocks(&picture, &settings, thresholds.data(), thresholds.size()));
  strengthen(settings_, thresholds);
}

}  // namespace mdvsvm
