// Checking a model, and preparing a profile for the kernels.
#pragma once

#include "config/generated/settings.h"
#include "jobs.h"

namespace mdvsvm {

bool is_valid(const mdvsvm_model& model);
bool is_valid(const mdvsvm_classifier& classifier);
OffsetRules offset_rules(const Settings& profile);

}  // namespace mdvsvm
