#include "metrics/metrics.h"

#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "bindings.h"

namespace mdvsvm {
namespace {

PlanePair plane_pair(const PlaneArray& reference, const PlaneArray& distorted, int bit_depth,
                     int least_side) {
  const LumaPlane a = luma_plane(reference, bit_depth), b = luma_plane(distorted, bit_depth);
  require(a.width == b.width && a.height == b.height && a.is_16_bit == b.is_16_bit,
          "the planes differ in size or type");
  require(std::min(a.width, a.height) >= least_side, "the planes are too small");
  return {a.samples, b.samples, a.stride, b.stride, a.width, a.height,
          a.is_16_bit ? SampleType::kUint16 : SampleType::kUint8,
          1.0f / static_cast<float>(1 << (bit_depth - 8))};
}

// Calls `visit` with the pair at each scale that still holds a window.
template <class Visit>
void for_each_scale(PlanePair pair, size_t most_scales, const MetricKernels& kernels, Visit visit) {
  std::unique_ptr<float[]> planes;
  for (size_t done = 1;; ++done) {
    visit(pair);
    const int width = pair.width / 2, height = pair.height / 2;
    if (done >= most_scales || std::min(width, height) < kSsimWindow) return;
    const size_t count = static_cast<size_t>(width) * height;
    std::unique_ptr<float[]> halved(new float[2 * count]);
    kernels.halve(pair, &halved[0], &halved[count]);
    pair = {&halved[0], &halved[count], width, width, width, height, SampleType::kFloat, 1};
    planes = std::move(halved);
  }
}

// Mean SSIM and mean contrast-structure term at each scale.
std::vector<std::pair<double, double>> ssim_scales(const PlaneArray& reference,
                                                   const PlaneArray& distorted, int bit_depth,
                                                   size_t most_scales, int path) {
  const PlanePair whole = plane_pair(reference, distorted, bit_depth, kSsimWindow);
  const MetricKernels& kernels = required_kernels<MetricKernels>(path);
  const nb::gil_scoped_release released;
  std::vector<std::pair<double, double>> scales;
  for_each_scale(whole, most_scales, kernels, [&](const PlanePair& pair) {
    const SsimMeans means = kernels.ssim(pair);
    scales.emplace_back(means.ssim, means.contrast_structure);
  });
  return scales;
}

// What each window lacks of those two, as an array of (rows, columns, 2) for each scale.
std::vector<OutputArray<float>> ssim_losses(const PlaneArray& reference,
                                            const PlaneArray& distorted, int bit_depth,
                                            size_t most_scales, int path) {
  const PlanePair whole = plane_pair(reference, distorted, bit_depth, kSsimWindow);
  const MetricKernels& kernels = required_kernels<MetricKernels>(path);
  std::vector<OutputArray<float>> scales;
  for_each_scale(whole, most_scales, kernels, [&](PlanePair pair) {
    const size_t rows = pair.height - kSsimWindow + 1, columns = pair.width - kSsimWindow + 1;
    pair.local_losses = scales.emplace_back(new_array<float>({rows, columns, 2})).data();
    kernels.ssim(pair);
  });
  return scales;
}

OutputArray<float> hvs_m_losses(const PlaneArray& reference, const PlaneArray& distorted,
                                int bit_depth, int path) {
  PlanePair pair = plane_pair(reference, distorted, bit_depth, 8);
  OutputArray<float> blocks = new_array<float>({reference.shape(0) / 8, reference.shape(1) / 8});
  pair.local_losses = blocks.data();
  required_kernels<MetricKernels>(path).hvs_m_error(pair);
  return blocks;
}

template <auto Kernel, int LeastSide>
double mean_error(const PlaneArray& reference, const PlaneArray& distorted, int bit_depth,
                  int path) {
  const PlanePair pair = plane_pair(reference, distorted, bit_depth, LeastSide);
  const MetricKernels& kernels = required_kernels<MetricKernels>(path);
  const nb::gil_scoped_release released;
  return (kernels.*Kernel)(pair);
}

using RgbArray = nb::ndarray<nb::ro, nb::shape<-1, -1, 3>, nb::device::cpu>;

RgbPicture rgb_picture(const RgbArray& array, const InputArray<float>& to_linear) {
  const bool is_16_bit = array.dtype() == nb::dtype<uint16_t>();
  require(is_16_bit || array.dtype() == nb::dtype<uint8_t>(), "a picture is uint8 or uint16");
  require(to_linear.size() == (is_16_bit ? 65536u : 256u), "the table must cover the type");
  require(std::max(array.shape(0), array.shape(1)) <= MDVSVM_MAX_SIDE, "the picture is too large");
  return {array.data(), array.stride(0), array.stride(1), array.stride(2),
          is_16_bit ? SampleType::kUint16 : SampleType::kUint8, to_linear.data()};
}

// Ssimulacra2Norms at each scale of `wants_dissimilarity`, as an array of (scales, 3, 2, 3).
OutputArray<double> ssimulacra2_norms(const RgbArray& reference,
                                      const InputArray<float>& reference_to_linear,
                                      const RgbArray& distorted,
                                      const InputArray<float>& distorted_to_linear,
                                      const std::vector<std::array<bool, 3>>& wants_dissimilarity,
                                      int path) {
  require(reference.shape(0) == distorted.shape(0) && reference.shape(1) == distorted.shape(1),
          "the pictures differ in size");
  RgbPair pair = {
      {rgb_picture(reference, reference_to_linear), rgb_picture(distorted, distorted_to_linear)},
      static_cast<int>(reference.shape(1)),
      static_cast<int>(reference.shape(0)),
      {}};
  const MetricKernels& kernels = required_kernels<MetricKernels>(path);
  OutputArray<double> norms = new_array<double>({wants_dissimilarity.size(), 3, 2, 3});
  {
    const nb::gil_scoped_release released;
    std::unique_ptr<float[]> planes;
    double* next_norms = norms.data();
    for (const std::array<bool, 3>& wanted : wants_dissimilarity) {
      require(std::min(pair.width, pair.height) > 0, "the pictures are empty");
      std::copy(wanted.begin(), wanted.end(), pair.wants_dissimilarity);
      const int width = (pair.width + 1) / 2, height = (pair.height + 1) / 2;
      const ptrdiff_t count = static_cast<ptrdiff_t>(width) * height;
      std::unique_ptr<float[]> halved(new float[6 * count]);
      const auto found = kernels.ssimulacra2_scale(pair, &halved[0], &halved[3 * count]);
      std::memcpy(next_norms, &found, sizeof found);
      next_norms += sizeof found / sizeof(double);
      const auto picture_at = [&](const float* first) {
        return RgbPicture{first, width, 1, count, SampleType::kFloat, nullptr};
      };
      pair = {{picture_at(&halved[0]), picture_at(&halved[3 * count])}, width, height, {}};
      planes = std::move(halved);
    }
  }
  return norms;
}

// As an array of (3, height, width).
OutputArray<uint16_t> rgb_planes(const std::vector<PlaneArray>& planes, int bit_depth,
                                 const InputArray<float>& to_rgb, int path) {
  require(planes.size() == 1 || planes.size() == 3, "a frame has one plane or three");
  require(to_rgb.size() == 12, "the matrix is 3 by 4");
  const LumaPlane luma = luma_plane(planes[0], bit_depth);
  YuvPicture picture = {};
  picture.has_chroma = planes.size() == 3;
  picture.type = luma.is_16_bit ? SampleType::kUint16 : SampleType::kUint8;
  std::memcpy(picture.to_rgb, to_rgb.data(), sizeof picture.to_rgb);
  const auto fits = [](int side, int whole) { return side == whole || side == (whole + 1) / 2; };
  for (size_t index = 0; index < planes.size(); ++index) {
    const LumaPlane plane = luma_plane(planes[index], bit_depth);
    require(plane.is_16_bit == luma.is_16_bit && fits(plane.width, luma.width) &&
                fits(plane.height, luma.height),
            "the chroma does not fit the luma");
    picture.planes[index] = {plane.samples, plane.stride, plane.width, plane.height};
  }
  const MetricKernels& kernels = required_kernels<MetricKernels>(path);
  OutputArray<uint16_t> rgb = new_array<uint16_t>({3, planes[0].shape(0), planes[0].shape(1)});
  {
    const nb::gil_scoped_release released;
    kernels.to_rgb(picture, rgb.data());
  }
  return rgb;
}

}  // namespace

void bind_metrics(nb::module_& module) {
  module.def("ssim_scales", &ssim_scales);
  module.def("ssim_losses", &ssim_losses);
  module.def("hvs_m_losses", &hvs_m_losses);
  module.def("hvs_m_error", &mean_error<&MetricKernels::hvs_m_error, 8>);
  module.def("squared_error", &mean_error<&MetricKernels::squared_error, 1>);
  module.def("ssimulacra2_norms", &ssimulacra2_norms);
  module.def("rgb_planes", &rgb_planes);
}

}  // namespace mdvsvm
