#pragma once
#include "common.h"

#define PARAM_NS
inline x265_param* x265_param_alloc() { return new x265_param; }
inline void x265_param_free(x265_param* p) { delete p; }
void x265_param_default(x265_param* p);
int x265_param_parse(x265_param* p, const char* name, const char* value);
int x265_zone_param_parse(x265_param* p, const char* name, const char* value);
void x265_copy_params(x265_param* dst, x265_param* src);
char* x265_param2string(const x265_param* p);
