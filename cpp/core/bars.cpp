#include "bars.h"

#include <algorithm>
#include <cstdlib>

namespace mdvsvm {
namespace {

// Levels are on the 8-bit scale, on which limited range has its black at 16.
constexpr int kBrightestBar = 24, kMostNoise = 3, kLeastTolerance = 3, kTolerancePerNoise = 4;
constexpr int kProbes = 96, kMostStrayProbes = 2;  // of each line
constexpr int kLeastBarLines = 8;                  // many pictures have a thinner dark rim
constexpr int kRingingLines = 8;                   // of a film that was coded or scaled before
constexpr int kMostOffCentreLines = 16;

// The lines along one side of the frame, counted from that side inwards.
template <class Sample>
struct Side {
  const Sample* corner;
  ptrdiff_t inwards, along;  // in samples
  int lines, length, shift;
};

struct Margin {
  int empty_lines = 0;  // dark and flat
  int edge_line = 0;    // the first that is half picture; 0 if there is none

  // The outline of a thing on black fills the lines only by and by.
  bool is_bar() const {
    return edge_line >= kLeastBarLines && empty_lines >= std::max(1, edge_line - kRingingLines);
  }
};

template <class Sample>
Margin margin_of(const Side<Sample>& side) {
  const int count = std::min(side.length, kProbes);
  ptrdiff_t places[kProbes];
  for (int i = 0; i < count; ++i) places[i] = (2 * i + 1) * side.length / (2 * count) * side.along;
  const auto probe = [&](int line, int i) {
    return side.corner[line * side.inwards + places[i]] >> side.shift;
  };
  int outermost[kProbes] = {};
  for (int i = 0; i < count; ++i) outermost[i] = probe(0, i);
  std::nth_element(outermost, outermost + count / 2, outermost + count);
  const int level = outermost[count / 2];
  int deviations = 0;
  for (int i = 0; i < count; ++i) deviations += std::abs(outermost[i] - level);
  if (level > kBrightestBar || deviations > kMostNoise * count) return {};

  const int tolerance = kLeastTolerance + kTolerancePerNoise * deviations / count;
  Margin margin;
  for (int line = 0; line < side.lines * 9 / 20; ++line) {
    int strays = 0;
    for (int i = 0; i < count; ++i) strays += std::abs(probe(line, i) - level) > tolerance;
    if (strays <= kMostStrayProbes && margin.empty_lines == line) ++margin.empty_lines;
    if (2 * strays < count) continue;
    margin.edge_line = line;
    break;
  }
  return margin;
}

// A sure bar vouches for one as wide opposite, which holds subtitles or borders on a dark scene.
int bar_lines(const Margin& own, const Margin& opposite) {
  if (own.is_bar()) return own.edge_line;
  if (!opposite.is_bar() || own.empty_lines == 0) return 0;
  const bool has_like_edge = std::abs(own.edge_line - opposite.edge_line) <= kRingingLines;
  const bool is_as_empty = own.empty_lines >= opposite.edge_line - kRingingLines;
  return (own.edge_line && has_like_edge) || is_as_empty ? opposite.edge_line : 0;
}

// Moves `first` and `end` to the picture's. `side` lies at `first`.
template <class Sample>
void trim(Side<Sample> side, int& first, int& end) {
  const Margin near = margin_of(side);
  side.corner += (side.lines - 1) * side.inwards;
  side.inwards = -side.inwards;
  const Margin far = margin_of(side);
  const int before = bar_lines(near, far), after = bar_lines(far, near);
  if (before == 0 || after == 0) return;  // one alone is more likely the night sky
  first += before;
  end -= after;
}

template <class Sample>
PictureArea area_of(const LumaPlane& luma) {
  const PictureArea whole = {0, 0, luma.width, luma.height};
  PictureArea area = whole;
  const auto side = [&](bool is_of_rows) -> Side<Sample> {
    const Sample* corner =
        static_cast<const Sample*>(luma.samples) + area.top * luma.stride + area.left;
    const int width = area.right - area.left, height = area.bottom - area.top;
    if (is_of_rows) return {corner, luma.stride, 1, height, width, luma.bit_depth - 8};
    return {corner, 1, luma.stride, width, height, luma.bit_depth - 8};
  };
  trim(side(true), area.top, area.bottom);
  trim(side(false), area.left, area.right);
  // Wide bars at the sides may have hidden the edges of those above and below.
  if (area.left > 0 && area.top == 0) trim(side(true), area.top, area.bottom);
  // Black all around, but unevenly, is more likely a desktop behind a window.
  const int off_centre = std::max(std::abs(area.left + area.right - luma.width),
                                  std::abs(area.top + area.bottom - luma.height));
  return area.left > 0 && area.top > 0 && off_centre > kMostOffCentreLines ? whole : area;
}

}  // namespace

PictureArea picture_area(const LumaPlane& luma) {
  return luma.is_16_bit ? area_of<uint16_t>(luma) : area_of<uint8_t>(luma);
}

}  // namespace mdvsvm
