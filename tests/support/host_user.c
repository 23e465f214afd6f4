/* An encoder's use of the host interface and of settings by name, in C99. Reads a 96x64 plane, and
 * prints its map from the folder that is named, by three ways; then a list, and the log. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "mdvsvm_host.h"

enum { WIDTH = 96, HEIGHT = 64, CELLS = WIDTH / 16 * HEIGHT / 16 };
static uint8_t luma[HEIGHT * WIDTH];
static const mdvsvm_settings size = {WIDTH, HEIGHT, 1, MDVSVM_PATH_BEST};

static void print_log(void* context, int level, const char* text) {
  printf("%s %d %s\n", (const char*)context, level, text);
}

static void print_map(const char* name, mdvsvm_analyzer* analyzer) {
  int8_t map[CELLS];
  assert(!mdvsvm_analyze_8(analyzer, luma, WIDTH) && !mdvsvm_map(analyzer, 16, map, CELLS));
  mdvsvm_destroy(analyzer);
  printf("%s", name);
  for (int i = 0; i < CELLS; ++i) printf(" %d", map[i]);
  printf("\n");
}

static void by_name(const mdvsvm_bundle* bundle) {
  char error[200];
  double value;
  mdvsvm_config* config;
  mdvsvm_analyzer* analyzer;
  assert(!mdvsvm_config_create(NULL, &config));
  assert(!mdvsvm_config_number(config, "max_offset", &value) && value == 24);
  assert(!strcmp(mdvsvm_config_text(config, "jnd_suppression"), "no"));
  assert(!mdvsvm_config_set(config, "jnd_suppression.rule", " Hard", NULL, 0));
  assert(!strcmp(mdvsvm_config_text(config, "jnd_suppression"), "yes"));
  assert(!mdvsvm_config_number(config, "jnd_suppression.rule", &value) && value == 1);
  assert(mdvsvm_config_set(config, "centering", "1", error, sizeof error) == MDVSVM_BAD_ARGUMENT);
  assert(strstr(error, "'centering' is no setting"));
  assert(mdvsvm_config_set(config, "max_offset", "2.5", error, sizeof error) == MDVSVM_BAD_PROFILE);
  assert(strstr(error, "a whole number from 0 to 24, not '2.5'"));
  assert(mdvsvm_config_set(config, "group_size", "24", error, 6) && !strcmp(error, "'grou"));
  assert(!mdvsvm_config_set_lines(config, "elevation.edge.8.max_qstep 2\n"
                                          "elevation.edge.8.min_energy 5", NULL, 0));
  assert(mdvsvm_create_with_config(mdvsvm_bundle_model(bundle), NULL, config, &size, &analyzer) ==
         MDVSVM_BAD_PROFILE); /* max_energy is still 1 */
  mdvsvm_config_destroy(config);

  assert(!mdvsvm_config_create(mdvsvm_bundle_config(bundle), &config));
  assert(!mdvsvm_config_set(config, "max_offset", "1", NULL, 0));
  assert(!mdvsvm_create_with_config(mdvsvm_bundle_model(bundle), NULL, config, &size, &analyzer));
  mdvsvm_config_destroy(config);
  print_map("clipped", analyzer);
}

int main(int argc, char** argv) {
  const mdvsvm_plane plane = {luma, WIDTH, WIDTH, HEIGHT, 1, 8};
  float offsets[CELLS] = {100};
  const mdvsvm_analyzer *first, *second;
  const double* numbers;
  mdvsvm_analyzer* analyzer;
  mdvsvm_host* host;
  int dc;
  assert(argc == 2 && fread(luma, sizeof luma, 1, stdin));
  assert(mdvsvm_host_open("toy", argv[1], MDVSVM_USES_MAP, print_log, "refused", &host) && !host);
  assert(!mdvsvm_host_open("toy", argv[1], ~0u, print_log, "opened", &host));
  const mdvsvm_bundle* bundle = mdvsvm_host_bundle(host);

  assert(!mdvsvm_host_analyze(host, &plane, &first) && !mdvsvm_host_analyze(host, &plane, &second));
  assert(first != second);
  mdvsvm_host_release(host, second);
  assert(!mdvsvm_host_add_offsets(host, &plane, 16, offsets));
  mdvsvm_host_release(host, first);
  printf("added");
  for (int i = 0; i < CELLS; ++i) printf(" %g", offsets[i]);
  printf("\n");

  assert(!mdvsvm_create_from_bundle(bundle, &size, &analyzer));
  print_map("bundle", analyzer);
  by_name(bundle);

  const uint8_t* list = mdvsvm_bundle_list(bundle, 16, 0, 0, &dc);
  printf("list %d", dc);
  for (int i = 0; i < 64; ++i) printf(" %d", list[i]);
  assert(mdvsvm_bundle_numbers(bundle, "jnd_suppression", &numbers) == 7);
  printf("\nstrength %g\n", numbers[2]);
  mdvsvm_host_close(host);
}
