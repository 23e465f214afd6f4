#include "x265cli.h"

#include <cstdio>

#define H0 std::printf
#define H1 H0

void show_help() {
  H1("   --scaling-list FILE\n");
  for (size_t i = 0; i < sizeof long_options / sizeof *long_options; ++i) {
    std::printf("takes %s\n", long_options[i].name);
  }
}
