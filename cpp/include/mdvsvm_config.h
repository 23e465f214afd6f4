/* A profile's settings, by name. C99, or any C++.
 *
 * A name is the setting's place in a profile's JSON file, with dots: "centring",
 * "weights.edge.16.mean_mdv", "in_loop.i.power", "jnd_suppression.rule". The parts "in_loop" and
 * "jnd_suppression" are "yes" or "no", and giving one of a part's settings turns it on.
 * Later releases add names, so that no structure has to change.
 *
 * Where a call takes `error`, a failure leaves there a sentence that names the setting, cut to
 * `capacity` bytes with its final zero. `error` may be null. Any number of threads may read a
 * config that none is changing. */
#ifndef MDVSVM_CONFIG_H
#define MDVSVM_CONFIG_H

#include "mdvsvm.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mdvsvm_config mdvsvm_config;

/* A copy of `start`; or, if that is null, the defaults, which give no offsets. */
mdvsvm_status mdvsvm_config_create(const mdvsvm_config* start, mdvsvm_config** config);
void mdvsvm_config_destroy(mdvsvm_config* config);

/* `value` is a number in the C locale, or one of the setting's words. An unknown name gives
 * MDVSVM_BAD_ARGUMENT and a wrong value MDVSVM_BAD_PROFILE; neither changes anything. */
mdvsvm_status mdvsvm_config_set(mdvsvm_config* config, const char* name, const char* value,
                                char* error, size_t capacity);
/* The same for each line "NAME VALUE" of `lines`, up to the first that fails. */
mdvsvm_status mdvsvm_config_set_lines(mdvsvm_config* config, const char* lines, char* error,
                                      size_t capacity);

/* A word gives its place among the setting's words, from 0, so "no" and "yes" give 0 and 1. */
mdvsvm_status mdvsvm_config_number(const mdvsvm_config* config, const char* name, double* value);
/* The word or the text, until the config is changed. Null for a number or an unknown name. */
const char* mdvsvm_config_text(const mdvsvm_config* config, const char* name);

/* As mdvsvm_create, or mdvsvm_create_with_classifier if `model` is null. The config is copied. */
mdvsvm_status mdvsvm_create_with_config(const mdvsvm_model* model,
                                        const mdvsvm_classifier* classifier,
                                        const mdvsvm_config* config,
                                        const mdvsvm_settings* settings,
                                        mdvsvm_analyzer** analyzer);

#ifdef __cplusplus
}
#endif
#endif
