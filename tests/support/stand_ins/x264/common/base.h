#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "x264.h"

#define x264_malloc malloc
#define x264_free free

void x264_param_default(x264_param_t* param);
void x264_param_cleanup(x264_param_t* param);
void x264_param_apply_profile(x264_param_t* param, const char* profile);
int x264_param_parse(x264_param_t* p, const char* name, const char* value);
