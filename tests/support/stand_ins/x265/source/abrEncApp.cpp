#include "encoder/encoder.h"
#include "param.h"
#include "x265cli.h"

// Arguments are taken in turn. name=value is an option, and NAME=value goes into the environment.
// After "zone", options are those of a further zone. "next" opens the encoder and starts another;
// all are opened before the first runs. "change" opens it, and takes the options to reconfigure it by.
int main(int argc, char** argv) {
  static uint8_t luma[HEIGHT * WIDTH];
  if (argc == 2 && !std::strcmp(argv[1], "help")) return show_help(), 0;
  if (!std::fread(luma, sizeof luma, 1, stdin)) return 1;
  Encoder encoders[4];
  int count = 0, m_ret = 0;
  bool is_change = false;
  x265_param given, zoned[2];
  x265_zone zones[2] = {{&zoned[0]}, {&zoned[1]}};
  x265_param_default(&given);
  for (int i = 1; i <= argc && count < 4; ++i) {
    const char* const word = i < argc ? argv[i] : "next";
    char* const value = i < argc ? std::strchr(argv[i], '=') : 0;
    const int zone_count = given.rc.zonefileCount;
    if (value && *word < 'a') {
      putenv(argv[i]);
    } else if (value) {
      *value = 0;
      if (zone_count ? x265_zone_param_parse(&zoned[zone_count - 1], word, value + 1)
                     : x265_param_parse(&given, word, value + 1)) {
        return 1;
      }
    } else if (*word == 'z') {
      zoned[given.rc.zonefileCount++] = given;
      given.rc.zones = zones;
    } else {
      if (is_change) {
        encoders[count - 1].reconfigureParam(&encoders[count - 1].options, &given);
      } else if (!open_encoder(&encoders[count++], &given)) {
        m_ret = 2;
        return m_ret - 2;  // as x265 does, when its threads race
      }
      is_change = *word == 'c';
      x265_param_default(&given);
    }
  }
  for (int i = 0; i < count; ++i) show(encoders[i], luma);
}
