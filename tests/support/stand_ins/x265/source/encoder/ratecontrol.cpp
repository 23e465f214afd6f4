#include "encoder.h"
#include "param.h"

// The environment holds the text that a first pass wrote.
bool RateControl::init() {
  if (char* const opts = std::getenv("FIRST_PASS")) {
    char* const statsIn = opts + std::strlen(opts);
    *statsIn = '\0';
  }
  char* const text = x265_param2string(m_param);
  std::printf("first-pass %s\n", text);
  x265_free(text);
  return true;
}
