/* The model and the profile that this kit was exported with. C99, or any C++. */
#ifndef MDVSVM_EXPORTED_H
#define MDVSVM_EXPORTED_H

#include "mdvsvm.h"
#include "mdvsvm_config.h"
#include "mdvsvm_loop.h"

#ifdef __cplusplus
extern "C" {
#endif

extern const mdvsvm_model mdvsvm_exported_model;

/* All the profile's settings that differ from their defaults, for mdvsvm_config_set_lines. */
extern const char mdvsvm_exported_settings[];

/* Those of them that the structure has room for. */
extern const mdvsvm_profile mdvsvm_exported_profile;

/* Null if the profile has no in-loop settings. */
extern const mdvsvm_loop_settings* const mdvsvm_exported_loop;

/* 1 if the profile has JND suppression, which only an integrated encoder applies; else 0. */
extern const int mdvsvm_exported_has_jnd_suppression;

/* For an encoder's log: the version of mdvsvm and the names of model and profile, in UTF-8. */
extern const char mdvsvm_exported_description[];

/* The text of scaling_lists.txt; empty where the profile has no lists. */
extern const char mdvsvm_exported_scaling_lists[];

#ifdef __cplusplus
}
#endif
#endif
