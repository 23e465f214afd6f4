#include <algorithm>

#include "analyzer.h"

namespace mdvsvm {
namespace {

// Of blocks, along one axis: those that the picture touches, and those that it fills.
struct Span {
  int first_touched, end_touched, first, end;
};

Span span_of(int first_pixel, int end_pixel, int pixels, int blocks, int size) {
  const bool has_bar = end_pixel < pixels;  // else the padding belongs to the picture
  const int first_touched = first_pixel / size;
  const int end_touched = has_bar ? (end_pixel + size - 1) / size : blocks;
  const int first = (first_pixel + size - 1) / size, end = has_bar ? end_pixel / size : blocks;
  if (first >= end) return {first_touched, end_touched, first_touched, end_touched};
  return {first_touched, end_touched, first, end};
}

struct Window {
  Span across, down;
};

// On one thread, so that the order of the sum does not depend on their number.
double mean_offset(const mdvsvm_analyzer::Grid& grid, const Window& window) {
  size_t rows = window.down.end - window.down.first, run = window.across.end - window.across.first;
  const size_t count = rows * run, stride = grid.columns;
  if (run == stride) {
    run = count;
    rows = 1;
  }
  double sums[4] = {};
  for (size_t row = 0; row < rows; ++row) {
    const float* offsets = &grid.offsets[(window.down.first + row) * stride + window.across.first];
    const size_t in_fours = run - run % 4;
    for (size_t i = 0; i < in_fours; i += 4) {
      for (int k = 0; k < 4; ++k) sums[k] += offsets[i + k];
    }
    for (size_t i = in_fours; i < run; ++i) sums[i % 4] += offsets[i];
  }
  return (sums[0] + sums[1] + sums[2] + sums[3]) / static_cast<double>(count);
}

// A bar would pass for a plain area that needs care, and its edge for detail that masks.
void mend_bars(mdvsvm_analyzer::Grid& grid, const Window& window) {
  const Span &across = window.across, &down = window.down;
  for (int row = 0; row < grid.rows; ++row) {
    float* offsets = &grid.offsets[static_cast<size_t>(row) * grid.columns];
    const size_t nearest_row = std::clamp(row, down.first, down.end - 1);
    const float* nearest = &grid.offsets[nearest_row * grid.columns];
    const bool is_row_touched = row >= down.first_touched && row < down.end_touched;
    for (int column = 0; column < grid.columns; ++column) {
      const bool is_touched =
          is_row_touched && column >= across.first_touched && column < across.end_touched;
      offsets[column] = is_touched ? nearest[std::clamp(column, across.first, across.end - 1)] : 0;
    }
  }
}

}  // namespace

void centre_offsets(mdvsvm_analyzer& analyzer, const PictureArea& area) {
  Window windows[MDVSVM_SIZES];
  double mean = 0;
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    const mdvsvm_analyzer::Grid& grid = analyzer.grids[size_index];
    const int size = 8 << size_index;
    windows[size_index] = {span_of(area.left, area.right, analyzer.width, grid.columns, size),
                           span_of(area.top, area.bottom, analyzer.height, grid.rows, size)};
    mean += mean_offset(grid, windows[size_index]);
  }
  const float shift = static_cast<float>(analyzer.profile.centring * mean / double{MDVSVM_SIZES});
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    mdvsvm_analyzer::Grid& grid = analyzer.grids[size_index];
    float* offsets = grid.offsets.get();
    const size_t count = static_cast<size_t>(grid.columns) * grid.rows;
    for (size_t i = 0; i < count; ++i) offsets[i] -= shift;
    if (area.left > 0 || area.top > 0) mend_bars(grid, windows[size_index]);
  }
}

}  // namespace mdvsvm
