// How the readers refuse a file. Whoever opened the file puts its name in front of the cause.
#pragma once

#include <stdexcept>

#include "config/text.h"

namespace mdvsvm {

struct BadFile : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace mdvsvm
