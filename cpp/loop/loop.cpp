// From in-loop settings to the tables that the kernels read.
#include <algorithm>
#include <new>

#include "config/config.h"
#include "core/paths.h"
#include "loop_jobs.h"
#include "mdvsvm_loop.h"
#include "weights.h"

struct mdvsvm_loop {
  struct Slice {
    mdvsvm::DistortionWeights distortion;
    bool has_rdoq;
    uint32_t luma_rdoq[2][4][32 * 32];  // as mdvsvm_loop_settings::lists
    uint32_t chroma_rdoq[32 * 32];
  };

  mdvsvm::LoopKernels kernels;
  Slice slices[MDVSVM_SLICE_TYPES];
};

namespace {

using mdvsvm::SliceSettings;
using mdvsvm::whole_weight;

constexpr int kIntra = 0, kInter = 1;

int list_side(int size_index) { return size_index == 0 ? 4 : 8; }

bool has_valid_lists(const mdvsvm_loop_settings& settings) {
  for (int i = 0; i < 2 * 4; ++i) {
    const uint8_t* list = settings.lists[i / 4][i % 4];
    const uint8_t* end = list + list_side(i % 4) * list_side(i % 4);
    if (settings.dc[i / 4][i % 4] == 0 || std::count(list, end, 0)) return false;
  }
  return true;
}

void fill_distortion(const uint8_t* list, int side, const SliceSettings& slice, float* weights) {
  const auto weight_at = [&](int place) {
    return whole_weight(slice.scale, list[place], slice.power) / mdvsvm::kWeightOfOne;
  };
  mdvsvm::fill_distortion(side, weight_at, weights);
}

void fill_rdoq(const uint8_t* list, int dc, int size_index, const SliceSettings& slice,
               uint32_t* weights) {
  const int size = 4 << size_index, side = list_side(size_index), repeat = size / side;
  for (int i = 0; i < size * size; ++i) {
    const int entry = i == 0 ? dc : list[i / size / repeat * side + i % size / repeat];
    weights[i] = whole_weight(slice.rdoq, entry, slice.power);
  }
}

// The loader has checked every entry that is in use.
void read_entries(const mdvsvm_bundle* bundle, const char* name, void* to) {
  const double* values = nullptr;
  const size_t count = mdvsvm_bundle_numbers(bundle, name, &values);
  std::transform(values, values + count, static_cast<uint8_t*>(to),
                 [](double value) { return static_cast<uint8_t>(std::clamp(value, 0.0, 255.0)); });
}

// Of `settings`, only the lists are read.
mdvsvm_status create_loop(const mdvsvm::Settings& profile, const mdvsvm_loop_settings* settings,
                          int path, mdvsvm_loop** loop) {
  if (!loop) return MDVSVM_BAD_ARGUMENT;
  *loop = nullptr;
  if (!settings || !has_valid_lists(*settings)) return MDVSVM_BAD_PROFILE;
  if (const auto status = mdvsvm::status_of([&] { mdvsvm::check_settings(profile); })) return status;
  const mdvsvm::LoopKernels* kernels = mdvsvm::kernels_for<mdvsvm::LoopKernels>(path);
  if (!kernels) return MDVSVM_NO_SUCH_PATH;
  if (!(*loop = new (std::nothrow) mdvsvm_loop)) return MDVSVM_NO_RESOURCES;
  (*loop)->kernels = *kernels;
  for (int type = 0; type < MDVSVM_SLICE_TYPES; ++type) {
    const SliceSettings& given = profile.in_loop[type];
    mdvsvm_loop::Slice& slice = (*loop)->slices[type];
    const auto& lists = settings->lists[type == MDVSVM_SLICE_I ? kIntra : kInter];
    fill_distortion(lists[0], 4, given, slice.distortion.of_4);
    fill_distortion(lists[1], 8, given, slice.distortion.of_8);
    slice.has_rdoq = given.rdoq > 0;
    std::fill_n(slice.chroma_rdoq, 32 * 32, whole_weight(given.chroma_rdoq, 16, 0));
    for (int i = 0; i < 2 * 4; ++i) {
      const int mode = i / 4, size_index = i % 4;
      fill_rdoq(settings->lists[mode][size_index], settings->dc[mode][size_index], size_index, given,
                slice.luma_rdoq[mode][size_index]);
    }
  }
  return MDVSVM_OK;
}

}  // namespace

int mdvsvm_bundle_loop_settings(const mdvsvm_bundle* bundle, mdvsvm_loop_settings* settings) {
  const mdvsvm_config* config = mdvsvm_bundle_config(bundle);
  if (!settings || !config || !config->settings.has_in_loop) return 0;
  for (int type = 0; type < MDVSVM_SLICE_TYPES; ++type) {
    const SliceSettings& own = config->settings.in_loop[type];
    settings->slices[type] = {own.power, own.scale, own.rdoq, own.chroma_rdoq};
  }
  read_entries(bundle, "loop_lists", settings->lists);
  read_entries(bundle, "loop_dc", settings->dc);
  return 1;
}

mdvsvm_status mdvsvm_loop_create(const mdvsvm_loop_settings* settings, int path,
                                 mdvsvm_loop** loop) {
  mdvsvm::Settings profile;
  for (int type = 0; settings && type < MDVSVM_SLICE_TYPES; ++type) {
    const mdvsvm_slice_settings& given = settings->slices[type];
    SliceSettings& own = profile.in_loop[type];
    own.power = given.power;
    own.scale = given.scale;
    own.rdoq = given.rdoq;
    own.chroma_rdoq = given.chroma_rdoq;
  }
  return create_loop(profile, settings, path, loop);
}

mdvsvm_status mdvsvm_loop_create_from_bundle(const mdvsvm_bundle* bundle, int path,
                                             mdvsvm_loop** loop) {
  mdvsvm_loop_settings lists;
  if (!mdvsvm_bundle_loop_settings(bundle, &lists)) return create_loop({}, nullptr, path, loop);
  return create_loop(mdvsvm_bundle_config(bundle)->settings, &lists, path, loop);
}

void mdvsvm_loop_destroy(mdvsvm_loop* loop) { delete loop; }

uint64_t mdvsvm_distortion_8(const mdvsvm_loop* loop, int slice_type, int size, const uint8_t* a,
                             ptrdiff_t a_stride, const uint8_t* b, ptrdiff_t b_stride) {
  const mdvsvm::DistortionWeights& weights = loop->slices[slice_type].distortion;
  return loop->kernels.distortion_8(weights, size, a, a_stride, b, b_stride);
}

uint64_t mdvsvm_distortion_16(const mdvsvm_loop* loop, int slice_type, int size, const int16_t* a,
                              ptrdiff_t a_stride, const int16_t* b, ptrdiff_t b_stride) {
  const mdvsvm::DistortionWeights& weights = loop->slices[slice_type].distortion;
  return loop->kernels.distortion_16(weights, size, a, a_stride, b, b_stride);
}

const uint32_t* mdvsvm_rdoq_weights(const mdvsvm_loop* loop, int slice_type, int is_intra,
                                    int is_luma, int size) {
  const mdvsvm_loop::Slice& slice = loop->slices[slice_type];
  if (!slice.has_rdoq) return nullptr;
  const int size_index = size == 32 ? 3 : size / 8;
  return is_luma ? slice.luma_rdoq[is_intra ? kIntra : kInter][size_index] : slice.chroma_rdoq;
}

void mdvsvm_rdoq_costs(const mdvsvm_loop* loop, const int16_t* coefficients,
                       const uint32_t* weights, ptrdiff_t stride, int shift, int64_t* costs) {
  loop->kernels.rdoq_costs(coefficients, weights, stride, shift, costs);
}
