// A graph that the core cannot run, in ONNX Runtime. It answers as mdvsvm/model/_runtime.py does.
#pragma once

#include <functional>

#include "classifier.h"

namespace mdvsvm {

// Fills `classes` from [rows][feature_count] features. Any thread may call it. It throws BadFile.
using Session =
    std::function<void(const float* features, size_t rows, int feature_count, uint8_t* classes)>;

// Empty unless the build has MDVSVM_ONNXRUNTIME. It throws BadFile.
Session open_session(std::string_view file, const Classifier& graph);

}  // namespace mdvsvm
