// libFuzzer's way into the readers of cpp/load. `make fuzz` builds and runs it.
// Besides a crash, a finding is any other exception than BadFile, arrays that do not fit together,
// or more memory than the input warrants.
#include <sanitizer/allocator_interface.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "core/rules.h"
#include "load/classifier.h"
#include "load/lists.h"
#include "load/settings.h"

namespace {

using namespace mdvsvm;

// The worst case is a list of one-digit numbers: two bytes for each double, in a growing vector.
constexpr long kBytesPerInputByte = 16;
constexpr long kSpareBytes = 16 << 10;

thread_local long held_bytes, peak_bytes;

void on_malloc(const volatile void*, size_t size) {
  held_bytes += static_cast<long>(size);
  peak_bytes = std::max(peak_bytes, held_bytes);
}

void on_free(const volatile void* block) {
  held_bytes -= static_cast<long>(__sanitizer_get_allocated_size(block));
}

void require(bool condition, const char* finding) {
  if (condition) return;
  std::fprintf(stderr, "FINDING: %s\n", finding);
  std::abort();
}

void read_as_graph(std::string_view file, int feature_set) {
  const Classifier classifier = read_classifier(file, feature_set, 16);
  const int count = feature_count(feature_set);
  require(classifier.classes.size() <= MDVSVM_CLASSES, "too many classes");
  for (const GraphInput& input : classifier.inputs) require(input.column < count, "no such column");
  if (!classifier.svm) return;
  const SvmNumbers& svm = *classifier.svm;
  const size_t width = count, vectors = svm.view().vector_count;
  require(svm.mean.size() == width && svm.inverse_scale.size() == width && svm.bias.size() == 3 &&
              svm.vectors.size() == vectors * width &&
              svm.coefficients.size() == 3 * (svm.kernel == MDVSVM_LINEAR ? width : vectors),
          "the kernels would read past an array");
  require(is_valid(mdvsvm_model{feature_set, {svm.view(), svm.view(), svm.view()}}),
          "mdvsvm_create would refuse the model");
}

template <class Read>
void attempt(size_t input_bytes, Read read) {
  held_bytes = peak_bytes = 0;
  try {
    read();
  } catch (const BadFile& fault) {
    require(fault.what()[0] != '\0', "a refusal gives no cause");
  }
  require(peak_bytes <= kBytesPerInputByte * static_cast<long>(input_bytes) + kSpareBytes,
          "more memory than the input warrants");
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int*, char***) {
  require(__sanitizer_install_malloc_and_free_hooks(on_malloc, on_free), "memory is not watched");
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view file(reinterpret_cast<const char*>(data), size);
  attempt(size, [&] { read_as_graph(file, MDVSVM_FEATURES_LOG); });
  attempt(size, [&] { read_settings(file); });
  attempt(size, [&] { read_lists(file); });
  return 0;
}
