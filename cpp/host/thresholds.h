// A picture's JND thresholds, for each transform that an encoder may choose.
#pragma once

#include <vector>

#include "host.h"
#include "mdvsvm_jnd.h"

namespace mdvsvm {

// Where a block begins, in luma samples of the picture.
struct Corner {
  int x, y;
};

class Thresholds {
 public:
  Thresholds(const Suppression& settings, int transforms, double frame_rate)
      : settings_(settings), transforms_(transforms), frame_rate_(frame_rate) {}

  // Throws what `logged` catches.
  void analyze(mdvsvm_jnd_picture picture, const mdvsvm_jnd_picture* other, int frames_apart);

  // Those of the orthonormal DCT of the size x size block there, on the 8-bit scale.
  const float* of_block(Corner corner, int size) const {
    return &blocks_[size_index(size)][block_number(corner, size) * size * size];
  }
  // Those of the pixels to the right of the corner.
  const float* of_pixels(Corner corner) const { return &pixels_[block_number(corner, 1)]; }
  // x and y of the way to the other picture; null for a still one.
  const float* motion_at(Corner corner) const {
    return motion_.empty() ? nullptr : &motion_[2 * block_number(corner, MDVSVM_JND_MOTION_BLOCK)];
  }

 private:
  static int size_index(int size) { return size == 32 ? 3 : size / 8; }
  static size_t blocks_along(int pixels, int size) { return (pixels + size - 1) / size; }
  size_t block_number(Corner corner, int size) const {
    return corner.y / size * blocks_along(width_, size) + corner.x / size;
  }
  size_t block_count(int size) const {
    return blocks_along(width_, size) * blocks_along(height_, size);
  }
  void analyze_blocks(const mdvsvm_jnd_picture& picture, int size, int frames_apart);

  const Suppression settings_;
  const int transforms_;
  const double frame_rate_;
  int width_ = 0, height_ = 0;
  std::vector<float> motion_, pixels_, blocks_[4];
};

}  // namespace mdvsvm
