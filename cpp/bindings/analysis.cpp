#include <nanobind/stl/array.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#ifdef _WIN32
#include <process.h>
#else
#include <unistd.h>
#endif

#include "bindings.h"
#include "config/config.h"
#include "core/analyzer.h"

namespace mdvsvm {
namespace {

// Keeps alive the arrays that an mdvsvm_svm points into.
struct Svm {
  InputArray<double> mean, inverse_scale, vectors, coefficients;
  mdvsvm_svm view;
};

void make_svm(Svm* svm, int kernel, int multiclass, InputArray<double> mean,
              InputArray<double> inverse_scale, double gamma, InputArray<double> vectors,
              InputArray<double> coefficients, std::array<double, 3> bias) {
  const size_t features = mean.size();
  require(features > 0 && features <= kMaxFeatures && inverse_scale.size() == features,
          "wrong number of features");
  const size_t count = vectors.size() / features;
  require(coefficients.size() == 3 * (kernel == MDVSVM_LINEAR ? features : count),
          "wrong number of coefficients");
  new (svm) Svm{mean, inverse_scale, vectors, coefficients,
                {kernel, multiclass, mean.data(), inverse_scale.data(), gamma,
                 static_cast<int>(count), vectors.data(), coefficients.data(),
                 {bias[0], bias[1], bias[2]}}};
}

struct Model {
  std::array<Svm, MDVSVM_SIZES> svms;
  mdvsvm_model view;
};

void make_model(Model* model, int feature_set, const std::array<Svm, MDVSVM_SIZES>& svms) {
  for (const Svm& svm : svms) {
    require(static_cast<int>(svm.mean.size()) == feature_count(feature_set), "wrong features");
  }
  new (model) Model{svms, {feature_set, {svms[0].view, svms[1].view, svms[2].view}}};
}

void make_settings(mdvsvm_config* config, const nb::dict& by_name) {
  mdvsvm_config made;
  const Slots slots = slots_of(made.settings);
  for (const auto& [name, value] : by_name) {
    const Slot& slot = slot_named(slots, nb::str(name).c_str());
    if (nb::isinstance<nb::str>(value)) {
      slot.set(nb::str(value).c_str());
    } else {
      slot.set(nb::cast<double>(value));
    }
  }
  check_settings(made.settings);
  new (config) mdvsvm_config(made);
}

template <class Value>
OutputArray<Value> copy_of(const Value* values, const mdvsvm_grid& grid) {
  auto array = new_array<Value>({static_cast<size_t>(grid.rows), static_cast<size_t>(grid.columns)});
  std::copy_n(values, array.size(), array.data());
  return array;
}

class Analyzer {
 public:
  Analyzer(const Model& model, const mdvsvm_config& config, int width, int height, int threads,
           int path)
      : model_(model), settings_{width, height, threads, path} {
    check(mdvsvm_create_with_config(&model_->view, nullptr, &config, &settings_, &analyzer_));
  }
  // classify(block size, features (n, F)) gives classes (n,).
  Analyzer(int feature_set, nb::callable classify, const mdvsvm_config& config, int width,
           int height, int threads, int path)
      : classify_(std::move(classify)), settings_{width, height, threads, path} {
    const mdvsvm_classifier classifier = {feature_set, &Analyzer::ask_python, this};
    check(mdvsvm_create_with_config(nullptr, &classifier, &config, &settings_, &analyzer_));
  }
  // In a forked process its threads are gone, and waiting for them would never end.
  ~Analyzer() {
    if (process_ == getpid()) mdvsvm_destroy(analyzer_);
  }
  Analyzer(const Analyzer&) = delete;
  Analyzer& operator=(const Analyzer&) = delete;

  void analyze(const PlaneArray& array, int bit_depth) { run(array, bit_depth, nullptr, nullptr); }

  // Returns the plane's bytes, which the threads copy as they go.
  OutputArray<uint8_t> analyze_and_copy(const PlaneArray& array, int bit_depth) {
    auto copy = new_array<uint8_t>({array.shape(0), array.shape(1) * array.itemsize()});
    run(array, bit_depth, nullptr, copy.data());
    return copy;
  }

  // Returns whether all energies are still computed.
  bool skip_unused_energies() {
    check(mdvsvm_skip_unused_energies(analyzer_));
    const auto is_computed = [&](int index) { return computes_energy(*analyzer_, index); };
    return is_computed(0) && is_computed(1) && is_computed(2);
  }

  OutputArray<float> measure(const PlaneArray& array, int bit_depth) {
    auto measures = new_array<float>({measure_count(*analyzer_)});
    run(array, bit_depth, measures.data(), nullptr);
    return measures;
  }

  void apply_profile(InputArray<float> measures) {
    require(measures.size() >= measure_count(*analyzer_), "the measures are too few");
    mdvsvm::apply_profile(*analyzer_, measures.data());
  }

  nb::tuple blocks(int size) const {
    mdvsvm_grid grid;
    check(mdvsvm_blocks(analyzer_, size, &grid));
    return nb::make_tuple(copy_of(grid.classes, grid), copy_of(grid.energies, grid),
                          copy_of(grid.offsets, grid));
  }

  OutputArray<int8_t> map(int group_size) const {
    require(group_size > 0, "wrong group size");
    const auto groups = [&](int pixels) { return static_cast<size_t>((pixels - 1) / group_size + 1); };
    auto array = new_array<int8_t>({groups(settings_.height), groups(settings_.width)});
    check(mdvsvm_map(analyzer_, group_size, array.data(), array.size()));
    return array;
  }

 private:
  void run(const PlaneArray& array, int bit_depth, float* kept_measures, void* luma_copy) {
    const LumaPlane luma = luma_plane(array, bit_depth);
    mdvsvm_status status;
    {
      const nb::gil_scoped_release released;
      status = mdvsvm::analyze(*analyzer_, luma, kept_measures, luma_copy);
    }
    if (raised_) std::rethrow_exception(std::exchange(raised_, nullptr));
    check(status);
  }

  static int ask_python(void* context, int block_size, const float* features, size_t rows,
                        int feature_count, uint8_t* classes) {
    Analyzer& self = *static_cast<Analyzer*>(context);
    const nb::gil_scoped_acquire acquired;
    try {
      // A copy, since a traceback can keep the array for longer than the analyzer lives.
      auto copy = new_array<float>({rows, static_cast<size_t>(feature_count)});
      std::copy_n(features, copy.size(), copy.data());
      const auto answer = nb::cast<InputArray<uint8_t>>(self.classify_(block_size, copy));
      require(answer.size() == rows, "wrong number of classes");
      std::copy_n(answer.data(), rows, classes);
      return 0;
    } catch (...) {
      self.raised_ = std::current_exception();
      return 1;
    }
  }

  std::optional<Model> model_;
  nb::callable classify_;
  std::exception_ptr raised_;  // by classify_, held until the core has returned
  mdvsvm_settings settings_;
  const int process_ = getpid();
  mdvsvm_analyzer* analyzer_ = nullptr;
};

nb::tuple describe_blocks(const PlaneArray& array, int bit_depth, int size, int feature_set,
                          int path) {
  const LumaPlane luma = luma_plane(array, bit_depth);
  require(size == 8 || size == 16 || size == 32, "wrong block size");
  require(feature_set >= 0 && feature_set < kFeatureSetCount, "wrong feature set");
  const Kernels& kernels = required_kernels<Kernels>(path);
  const size_t count = static_cast<size_t>(tiles_along(luma.width)) * tiles_along(luma.height) *
                       (kTile / size) * (kTile / size);
  auto mdv = new_array<float>({count, kDirections});
  auto energies = new_array<float>({count});
  auto features = new_array<float>({count, static_cast<size_t>(feature_count(feature_set))});
  {
    const nb::gil_scoped_release released;
    kernels.describe_blocks({luma, size, feature_set, mdv.data(), energies.data(), features.data()},
                            *std::make_unique<Scratch>());
  }
  return nb::make_tuple(mdv, energies, features);
}

nb::tuple classify_rows(const Svm& svm, InputArray<float> features, int path) {
  require(features.ndim() == 2 && features.shape(1) == svm.mean.size(), "wrong features");
  const Kernels& kernels = required_kernels<Kernels>(path);
  const size_t rows = features.shape(0);
  auto classes = new_array<uint8_t>({rows});
  auto scores = new_array<float>({rows, 3});
  {
    const nb::gil_scoped_release released;
    kernels.classify_rows({&svm.view, features.data(), rows, static_cast<int>(svm.mean.size()),
                           classes.data(), scores.data()});
  }
  return nb::make_tuple(classes, scores);
}

}  // namespace

void bind_analysis(nb::module_& module) {
  module.def("picture_area", [](const PlaneArray& plane, int bit_depth) {
    const PictureArea area = picture_area(luma_plane(plane, bit_depth));
    return nb::make_tuple(area.left, area.top, area.right, area.bottom);
  });
  nb::class_<Svm>(module, "Svm").def("__init__", &make_svm).def("classify", &classify_rows);
  nb::class_<Model>(module, "Model").def("__init__", &make_model);
  nb::class_<mdvsvm_config>(module, "Settings").def("__init__", &make_settings);
  nb::class_<Analyzer>(module, "Analyzer")
      .def(nb::init<const Model&, const mdvsvm_config&, int, int, int, int>())
      .def(nb::init<int, nb::callable, const mdvsvm_config&, int, int, int, int>())
      .def("analyze", &Analyzer::analyze)
      .def("analyze_and_copy", &Analyzer::analyze_and_copy)
      .def("skip_unused_energies", &Analyzer::skip_unused_energies)
      .def("measure", &Analyzer::measure)
      .def("apply_profile", &Analyzer::apply_profile)
      .def("blocks", &Analyzer::blocks)
      .def("map", &Analyzer::map);
  module.def("feature_sets", [] {
    nb::list rows;
    for (const FeatureSet& set : kFeatureSets) {
      rows.append(nb::make_tuple(set.name, set.version, set.columns));
    }
    return rows;
  });
  module.def("describe_blocks", &describe_blocks);
}

}  // namespace mdvsvm
