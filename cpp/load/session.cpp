#include "session.h"

#ifndef MDVSVM_ONNXRUNTIME

mdvsvm::Session mdvsvm::open_session(std::string_view, const Classifier&) { return {}; }

#else

#include <algorithm>
#include <cmath>

#include "ort_api.h"

namespace mdvsvm {
namespace {

constexpr size_t kRowsAtOnce = 2048;  // as in Python, so that sums are taken in the same order

struct Input {
  std::string name;
  bool is_double;
  int column;
};

class OrtSession {
 public:
  OrtSession(std::string_view file, const Classifier& graph)
      : has_label_(!graph.label_output.empty()),
        output_(has_label_ ? graph.label_output : graph.scores_output),
        classes_(graph.classes.empty() ? std::vector<int>{0, 1, 2} : graph.classes) {
    for (const GraphInput& each : graph.inputs) {
      inputs_.push_back({std::string(each.name), each.is_double, each.column});
    }
    api_(ort::kDisableTelemetryEvents, env_.get());
    const ort::Object options = api_.make(ort::kSessionOptions, ort::kCreateSessionOptions);
    api_(ort::kSetIntraOpNumThreads, options.get(), 1);
    api_(ort::kSetSessionLogSeverityLevel, options.get(), ort::kOnlyFatal);
    session_ = api_.make(ort::kSession, ort::kCreateSessionFromArray, env_.get(), file.data(),
                         file.size(), options.get());
  }

  void classify(const float* features, size_t rows, int feature_count, uint8_t* classes) const {
    const ort::Object output = run(features, rows, feature_count);
    const ort::Object shape = api_.make(ort::kShape, ort::kGetTensorTypeAndShape, output.get());
    int type = 0;
    size_t count = 0;
    api_(ort::kGetTensorElementType, shape.get(), &type);
    api_(ort::kGetTensorShapeElementCount, shape.get(), &count);
    if (count != rows * (has_label_ ? 1 : classes_.size())) {
      throw BadFile("gives neither a label nor three scores for each block");
    }
    if (type == ort::kString) return read_names(output.get(), rows, classes);
    const std::vector<double> values = numbers_of(output.get(), type, count);
    for (size_t row = 0; row < rows; ++row) {
      const int found = has_label_ ? class_named(std::to_string(std::llround(values[row])))
                                   : best_class(&values[row * classes_.size()]);
      classes[row] = static_cast<uint8_t>(found);
    }
  }

 private:
  ort::Object run(const float* features, size_t rows, int feature_count) const {
    std::vector<std::vector<float>> floats(inputs_.size());
    std::vector<std::vector<double>> doubles(inputs_.size());
    std::vector<ort::Object> tensors;
    std::vector<void*> values;
    std::vector<const char*> names;
    for (const Input& input : inputs_) {
      const bool takes_all = input.column < 0;
      const int64_t shape[2] = {static_cast<int64_t>(rows), takes_all ? feature_count : 1};
      const auto tensor_of = [&](auto& numbers, int type) {
        numbers.resize(static_cast<size_t>(shape[0] * shape[1]));
        for (size_t i = 0; i < numbers.size(); ++i) {
          numbers[i] = features[takes_all ? i : i * feature_count + input.column];
        }
        return api_.make(ort::kValue, ort::kCreateTensorWithData, memory_.get(), numbers.data(),
                         numbers.size() * sizeof numbers[0], shape, size_t{2}, type);
      };
      tensors.push_back(input.is_double ? tensor_of(doubles[names.size()], ort::kDouble)
                                        : tensor_of(floats[names.size()], ort::kFloat));
      values.push_back(tensors.back().get());
      names.push_back(input.name.c_str());
    }
    const char* const output = output_.c_str();
    return api_.make(ort::kValue, ort::kRun, session_.get(), nullptr, names.data(), values.data(),
                     names.size(), &output, size_t{1});
  }

  std::vector<double> numbers_of(void* tensor, int type, size_t count) const {
    void* data = nullptr;
    api_(ort::kGetTensorMutableData, tensor, &data);
    const auto as = [&](auto zero) {
      const auto* const first = static_cast<const decltype(zero)*>(data);
      return std::vector<double>(first, first + count);
    };
    switch (type) {
      case ort::kFloat: return as(float{});
      case ort::kDouble: return as(double{});
      case ort::kUint8: return as(uint8_t{});
      case ort::kInt8: return as(int8_t{});
      case ort::kUint16: return as(uint16_t{});
      case ort::kInt16: return as(int16_t{});
      case ort::kUint32: return as(uint32_t{});
      case ort::kInt32: return as(int32_t{});
      case ort::kUint64: return as(uint64_t{});
      case ort::kInt64: return as(int64_t{});
      default: throw BadFile("gives its answers in a type that the kit does not read");
    }
  }

  void read_names(void* tensor, size_t rows, uint8_t* classes) const {
    size_t length = 0;
    api_(ort::kGetStringTensorDataLength, tensor, &length);
    std::string text(length, '\0');
    std::vector<size_t> starts(rows + 1, length);
    api_(ort::kGetStringTensorContent, tensor, text.data(), length, starts.data(), rows);
    for (size_t row = 0; row < rows; ++row) {
      const Text name = Text(text).substr(starts[row], starts[row + 1] - starts[row]);
      classes[row] = static_cast<uint8_t>(class_named(name));
    }
  }

  // A class that the classifier never saw comes last.
  int best_class(const double* given) const {
    const double least = *std::min_element(given, given + classes_.size());
    float scores[MDVSVM_CLASSES];
    std::fill_n(scores, MDVSVM_CLASSES, std::min(static_cast<float>(least), 0.0f));
    for (size_t column = 0; column < classes_.size(); ++column) {
      if (!std::isfinite(scores[classes_[column]] = static_cast<float>(given[column]))) {
        throw BadFile("gives neither a label nor three finite scores");
      }
    }
    return static_cast<int>(std::max_element(scores, scores + MDVSVM_CLASSES) - scores);
  }

  const ort::Api api_{MDVSVM_ONNXRUNTIME};
  const ort::Object env_ = api_.make(ort::kEnv, ort::kCreateEnv, ort::kOnlyFatal, "mdvsvm");
  const ort::Object memory_ = api_.make(ort::kMemoryInfo, ort::kCreateCpuMemoryInfo, 0, 0);
  ort::Object session_{nullptr, nullptr};
  const bool has_label_;
  const std::string output_;
  const std::vector<int> classes_;  // of the scores' columns
  std::vector<Input> inputs_;
};

}  // namespace

Session open_session(std::string_view file, const Classifier& graph) {
  return [session = std::make_shared<const OrtSession>(file, graph)](
             const float* features, size_t rows, int feature_count, uint8_t* classes) {
    for (size_t done = 0; done < rows; done += kRowsAtOnce) {
      session->classify(features + done * feature_count, std::min(kRowsAtOnce, rows - done),
                        feature_count, classes + done);
    }
  };
}

}  // namespace mdvsvm

#endif
