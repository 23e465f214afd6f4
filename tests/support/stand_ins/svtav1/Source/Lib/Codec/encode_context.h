#pragma once
#include <stdint.h>
typedef void* EbPtr;
typedef void (*EbDctor)(EbPtr);
typedef struct EncodeContext {
  EbDctor dctor;
  struct { int mode; } rc_cfg;
} EncodeContext;
