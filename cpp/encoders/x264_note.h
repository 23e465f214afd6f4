/* Where x264's parameters keep their note: in the field for an OpenCL device that a caller picks,
 * which x264 copies with the rest and reads only under --opencl. It follows x264's own x264.h. */
#ifndef MDVSVM_X264_NOTE_H
#define MDVSVM_X264_NOTE_H

#include "../include/mdvsvm_host.h"

/* Among the names in a note, it says that the stream must stay below H.264's High profile. */
#define MDVSVM_X264_BELOW_HIGH "(below high)"

static inline mdvsvm_note mdvsvm_x264_note(const x264_param_t* param) {
  const uintptr_t held = (uintptr_t)param->opencl_device_id;
  return held == (mdvsvm_note)held && mdvsvm_is_note((mdvsvm_note)held) ? (mdvsvm_note)held : 0;
}

/* Zero if that fails, as it does beside a real device. */
static inline int mdvsvm_x264_remember(x264_param_t* param, const char* name, const char* value) {
  mdvsvm_note note = mdvsvm_x264_note(param);
  if (!note && param->opencl_device_id) return 0;
  if (mdvsvm_note_option(&note, name, value) != MDVSVM_OK) return 0;
  param->opencl_device_id = (void*)(uintptr_t)note;
  return 1;
}

/* Two links in the parser's chain of names. The second sees every other option, and takes none. */
#define MDVSVM_X264_PARSE                                                                  \
  else if (!strcmp(name, MDVSVM_OPTION)) b_error |= !mdvsvm_x264_remember(p, name, value); \
  else if (mdvsvm_x264_remember(p, name, value), 0) {                                      \
  }

#define MDVSVM_X264_LIMIT(param, is_below_high) \
  if (is_below_high) mdvsvm_x264_remember(param, MDVSVM_X264_BELOW_HIGH, NULL)

#endif
