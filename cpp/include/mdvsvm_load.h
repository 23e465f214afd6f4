/* A model and a profile read at run time, from the folder that `mdvsvm export --load` wrote.
 * C99, or any C++.
 *
 * All that a bundle hands out is its own, and lasts until mdvsvm_unload. A bundle never changes,
 * so any number of threads may read it. Given a null bundle, the getters return null, 0 or -1. */
#ifndef MDVSVM_LOAD_H
#define MDVSVM_LOAD_H

#include "mdvsvm.h"
#include "mdvsvm_config.h"

/* The newest version of the folder's format that this library reads. */
#define MDVSVM_LOAD_FORMAT_VERSION 1

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mdvsvm_bundle mdvsvm_bundle;

/* On failure `*bundle` is null, and `error` gets a sentence that names the file and the cause, cut
 * to `capacity` bytes with its final zero. `error` may be null. */
mdvsvm_status mdvsvm_load(const char* folder, mdvsvm_bundle** bundle, char* error, size_t capacity);

/* Destroy the analyzers that use the bundle's model first. */
void mdvsvm_unload(mdvsvm_bundle* bundle);

/* An analyzer with the folder's model and all its settings. The bundle must outlive it.
 * MDVSVM_BAD_MODEL means that this build cannot run the graphs. */
mdvsvm_status mdvsvm_create_from_bundle(const mdvsvm_bundle* bundle,
                                        const mdvsvm_settings* settings,
                                        mdvsvm_analyzer** analyzer);

/* For mdvsvm_create_with_config. The model is null if the core cannot run the graphs. A build with
 * MDVSVM_ONNXRUNTIME then has a classifier; in any other, make one from each mdvsvm_bundle_graph. */
const mdvsvm_model* mdvsvm_bundle_model(const mdvsvm_bundle* bundle);
const mdvsvm_classifier* mdvsvm_bundle_classifier(const mdvsvm_bundle* bundle);
const mdvsvm_config* mdvsvm_bundle_config(const mdvsvm_bundle* bundle);

/* For mdvsvm_create: those of the settings that the structure has room for. */
const mdvsvm_profile* mdvsvm_bundle_profile(const mdvsvm_bundle* bundle);

/* The MDVSVM_FEATURES_ code of the features that the graphs take. */
int mdvsvm_bundle_feature_set(const mdvsvm_bundle* bundle);

/* The ONNX file for blocks of `size` (8, 16 or 32). Returns the number of its bytes. */
size_t mdvsvm_bundle_graph(const mdvsvm_bundle* bundle, int size, const void** bytes);

/* For an encoder's log: the version of mdvsvm and the names of model and profile, in UTF-8. */
const char* mdvsvm_bundle_description(const mdvsvm_bundle* bundle);

/* The scaling-list file, and its text. Both are null if the profile has no lists. */
const char* mdvsvm_bundle_lists_path(const mdvsvm_bundle* bundle);
const char* mdvsvm_bundle_lists(const mdvsvm_bundle* bundle);

/* One list by rows, for a `size` of 4 (16 entries), 8, 16 or 32 (64 entries) and a `plane` of 0 to
 * 2. `dc` may be null. Null if the profile has no lists, and for chroma at size 32. */
const uint8_t* mdvsvm_bundle_list(const mdvsvm_bundle* bundle, int size, int is_intra, int plane,
                                  int* dc);

/* An array of the load file, by name. Returns its length, or 0 if the folder has none. */
size_t mdvsvm_bundle_numbers(const mdvsvm_bundle* bundle, const char* name, const double** values);

#ifdef __cplusplus
}
#endif
#endif
