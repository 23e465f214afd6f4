// Finding the picture between black bars. The rule is in docs/method/masking.md.
#pragma once

#include "jobs.h"

namespace mdvsvm {

struct PictureArea {
  int left, top, right, bottom;  // in pixels; the last two lie just outside
};

// The whole frame, if it has no bars or is blank.
PictureArea picture_area(const LumaPlane& luma);

}  // namespace mdvsvm
