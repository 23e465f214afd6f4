#include "svtav1_weights.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "host/host.h"

namespace {

constexpr int kCell = 8;            // the side of the blocks that have a weight of their own
constexpr int kMostSuperblock = 128;
constexpr int kParts = 16;          // of one QP: offsets are kept as whole numbers of these
constexpr int kMostParts = 24 * kParts;
constexpr float kWholeOne = 1 << 12;
// Weights cost no bits, but only a step can make a superblock much finer or coarser.
constexpr double kShareOfStep = 1.0 / 3;

int cells_in(int samples) { return (samples + kCell - 1) / kCell; }

// A value for each 8x8 block, by rows.
template <class Value>
struct Cells {
  int columns = 0, rows = 0;
  std::vector<Value> values;

  void resize(int new_columns, int new_rows) {
    columns = new_columns;
    rows = new_rows;
    values.resize(static_cast<size_t>(columns) * rows);
  }
  Value& at(int column, int row) { return values[static_cast<size_t>(row) * columns + column]; }
  const Value& at(int column, int row) const {
    return values[static_cast<size_t>(row) * columns + column];
  }
};

// The mean of each square of `side` cells.
Cells<float> means_of(const Cells<float>& cells, int side) {
  Cells<float> means;
  means.resize((cells.columns - 1) / side + 1, (cells.rows - 1) / side + 1);
  for (int top = 0; top < cells.rows; top += side) {
    for (int left = 0; left < cells.columns; left += side) {
      const int bottom = std::min(top + side, cells.rows);
      const int right = std::min(left + side, cells.columns);
      float sum = 0;
      for (int row = top; row < bottom; ++row) {
        for (int column = left; column < right; ++column) sum += cells.at(column, row);
      }
      means.at(left / side, top / side) = sum / static_cast<float>((bottom - top) * (right - left));
    }
  }
  return means;
}

// Gives `to`, at its own size, the value that from(column, row) has.
template <class From>
void fill(Cells<float>& to, From from) {
  for (int row = 0; row < to.rows; ++row) {
    for (int column = 0; column < to.columns; ++column) to.at(column, row) = from(column, row);
  }
}

}  // namespace

struct mdvsvm_svt {
  mdvsvm_host::Owned<mdvsvm_host> host{nullptr, mdvsvm_host_close};
  mdvsvm_host::Owned<mdvsvm_shapes> shapes{nullptr, mdvsvm_shapes_destroy};
  mdvsvm_slice_settings slices[MDVSVM_SLICE_TYPES];
  uint32_t whole_weights[2 * kMostParts + 1];  // 2^(-offset / 3), which is how lambda follows a QP

  uint32_t whole_weight(float offset) const {
    const float place = std::clamp<float>(offset * kParts, -kMostParts, kMostParts) + kMostParts;
    return whole_weights[static_cast<int>(place + 0.5f)];
  }
};

struct mdvsvm_svt_picture {
  const mdvsvm_svt* encoder = nullptr;
  Cells<float> offsets;  // of the source
  int slice_type = MDVSVM_SLICE_I, superblock_size = 0;
  Cells<float> step_offsets;  // one for each superblock
  // These two reach to the end of the last superblock, as blocks do.
  Cells<float> weights;
  Cells<uint32_t> sums;  // of the whole weights above and to the left; they may wrap round
};

namespace {

// As mdvsvm_map, but not rounded.
void read_offsets(const mdvsvm_host& host, const mdvsvm_analyzer* analysis, Cells<float>& offsets) {
  mdvsvm_grid grids[MDVSVM_SIZES];
  for (int i = 0; i < MDVSVM_SIZES; ++i) mdvsvm_blocks(analysis, kCell << i, &grids[i]);
  fill(offsets, [&](int column, int row) {
    float sum = 0;
    for (int i = 0; i < MDVSVM_SIZES; ++i) {
      sum += grids[i].offsets[static_cast<size_t>(row >> i) * grids[i].columns + (column >> i)];
    }
    return sum / MDVSVM_SIZES;
  });
  if (const int side = mdvsvm_host_group_size(&host) / kCell; side > 1) {
    const Cells<float> means = means_of(offsets, side);
    fill(offsets, [&](int column, int row) { return means.at(column / side, row / side); });
  }
  const auto most = static_cast<float>(host.settings().max_offset);
  for (float& offset : offsets.values) offset = std::clamp(offset, -most, most);
}

void set_weights(mdvsvm_svt_picture& picture, const Cells<float>& offsets) {
  constexpr int kMost = kMostSuperblock / kCell;
  const auto padded = [](int cells) { return (cells + kMost - 1) / kMost * kMost; };
  picture.weights.resize(padded(offsets.columns), padded(offsets.rows));
  picture.sums.values.clear();
  picture.sums.resize(picture.weights.columns + 1, picture.weights.rows + 1);
  for (int row = 0; row < picture.weights.rows; ++row) {
    const float* own = &offsets.at(0, std::min(row, offsets.rows - 1));
    uint32_t sum = 0;
    for (int column = 0; column < picture.weights.columns; ++column) {
      const uint32_t whole =
          picture.encoder->whole_weight(own[std::min(column, offsets.columns - 1)]);
      picture.weights.at(column, row) = static_cast<float>(whole) / kWholeOne;
      picture.sums.at(column + 1, row + 1) = picture.sums.at(column + 1, row) + (sum += whole);
    }
  }
}

}  // namespace

mdvsvm_status mdvsvm_svt_open(mdvsvm_host* host, mdvsvm_svt** encoder) {
  *encoder = nullptr;
  if (!host) return MDVSVM_OK;
  mdvsvm_host::Owned<mdvsvm_host> held(host, mdvsvm_host_close);
  return mdvsvm::logged(host, [&] {
    auto made = std::make_unique<mdvsvm_svt>();
    mdvsvm_loop_settings settings;
    const bool has_loop = mdvsvm_bundle_loop_settings(mdvsvm_host_bundle(host), &settings);
    for (int type = 0; type < MDVSVM_SLICE_TYPES; ++type) {
      made->slices[type] = has_loop ? settings.slices[type] : mdvsvm_slice_settings{0, 1, 1, 1};
    }
    mdvsvm_shapes* shapes = nullptr;
    mdvsvm::throw_unless_ok(
        mdvsvm_shapes_create(has_loop ? &settings : nullptr, MDVSVM_PATH_BEST, &shapes));
    made->shapes.reset(shapes);
    for (int part = -kMostParts; part <= kMostParts; ++part) {
      const double weight = std::exp2(-part / (3.0 * kParts));
      made->whole_weights[part + kMostParts] = static_cast<uint32_t>(weight * kWholeOne + 0.5);
    }
    made->host = std::move(held);
    *encoder = made.release();
  });
}

void mdvsvm_svt_close(mdvsvm_svt* encoder) { delete encoder; }

void mdvsvm_svt_analyze(const mdvsvm_svt* encoder, mdvsvm_svt_picture** picture,
                        const uint8_t* luma, ptrdiff_t stride, int width, int height) {
  mdvsvm_host* const host = encoder ? encoder->host.get() : nullptr;
  if (!mdvsvm_host_uses(host, MDVSVM_USES_MAP | MDVSVM_USES_LOOP)) return;
  const mdvsvm_analyzer* analysis = nullptr;
  if (mdvsvm_host_uses(host, MDVSVM_USES_MAP)) {
    const mdvsvm_plane plane = {luma, stride, width, height, 1, 8};
    mdvsvm_host_require(mdvsvm_host_analyze(host, &plane, &analysis));
  }
  mdvsvm_host_require(mdvsvm::logged(host, [&] {
    if (!*picture) *picture = new mdvsvm_svt_picture;
    (*picture)->encoder = encoder;
    (*picture)->offsets.resize(cells_in(width), cells_in(height));
    if (analysis) read_offsets(*host, analysis, (*picture)->offsets);
  }));
  mdvsvm_host_release(host, analysis);
}

void mdvsvm_svt_free(mdvsvm_svt_picture* picture) { delete picture; }

void mdvsvm_svt_begin(mdvsvm_svt_picture* picture, int slice_type, int width, int height,
                      int superblock_size) {
  if (!picture) return;
  const mdvsvm_host* const host = picture->encoder->host.get();
  picture->slice_type = slice_type;
  picture->superblock_size = mdvsvm_host_uses(host, MDVSVM_USES_MAP) ? superblock_size : 0;
  mdvsvm_host_require(mdvsvm::logged(host, [&] {
    const Cells<float>& source = picture->offsets;
    Cells<float> offsets = source;
    if (cells_in(width) != source.columns || cells_in(height) != source.rows) {
      offsets.resize(cells_in(width), cells_in(height));
      fill(offsets, [&](int column, int row) {
        return source.at((2 * column + 1) * source.columns / (2 * offsets.columns),
                         (2 * row + 1) * source.rows / (2 * offsets.rows));
      });
    }
    if (const int side = picture->superblock_size / kCell) {
      Cells<float>& steps = picture->step_offsets = means_of(offsets, side);
      for (float& offset : steps.values) offset *= static_cast<float>(kShareOfStep);
      fill(offsets, [&](int column, int row) {
        return offsets.at(column, row) - steps.at(column / side, row / side);
      });
    }
    set_weights(*picture, offsets);
  }));
}

int mdvsvm_svt_moves_steps(const mdvsvm_svt_picture* picture) {
  return picture && picture->superblock_size;
}

double mdvsvm_svt_step_ratio(const mdvsvm_svt_picture* picture, int x, int y) {
  const int size = picture->superblock_size;
  const float offset = picture->step_offsets.at(x / size, y / size);
  return std::sqrt(kWholeOne / static_cast<double>(picture->encoder->whole_weight(offset)));
}

float mdvsvm_svt_place_weight(const mdvsvm_svt_picture* picture, int x, int y, int width,
                              int height) {
  const Cells<uint32_t>& sums = picture->sums;
  const int left = x / kCell, right = cells_in(x + width);
  const int top = y / kCell, bottom = cells_in(y + height);
  const uint32_t sum =
      sums.at(right, bottom) - sums.at(left, bottom) - sums.at(right, top) + sums.at(left, top);
  return static_cast<float>(sum) / (kWholeOne * static_cast<float>((right - left) * (bottom - top)));
}

uint64_t mdvsvm_svt_pixel_error(const mdvsvm_svt_picture* picture, int is_16_bits,
                                const uint8_t* source, uint32_t source_offset,
                                uint32_t source_stride, const uint8_t* other, int32_t other_offset,
                                uint32_t other_stride, int width, int height) {
  const auto error = [&](auto kernel, auto* a, auto* b) {
    const int x = source_offset % source_stride, y = source_offset / source_stride;
    uint64_t sum = 0;
    // In strips, since a whole picture's sum would outgrow a float's precision.
    for (ptrdiff_t top = 0; top < height; top += 64) {
      sum += kernel(picture->encoder->shapes.get(), picture->slice_type, width,
                    std::min<int>(height - top, 64),
                    &picture->weights.at(x / kCell, (y + top) / kCell), picture->weights.columns,
                    a + source_offset + top * source_stride, source_stride,
                    b + other_offset + top * other_stride, other_stride);
    }
    return sum;
  };
  if (!is_16_bits) return error(mdvsvm_mapped_distortion_8, source, other);
  return error(mdvsvm_mapped_distortion_16, reinterpret_cast<const int16_t*>(source),
               reinterpret_cast<const int16_t*>(other));
}

const float* mdvsvm_svt_transform_weights(const mdvsvm_svt_picture* picture, int width, int height,
                                          int type) {
  // In the order of the AV1 specification. A flipped ADST has the spectrum of the plain one.
  constexpr int D = MDVSVM_DCT, A = MDVSVM_ADST, I = MDVSVM_IDENTITY;
  static constexpr uint8_t kDown[16] = {D, A, D, A, A, D, A, A, A, I, D, I, A, I, A, I};
  static constexpr uint8_t kAcross[16] = {D, D, A, A, D, A, A, A, A, I, I, D, I, A, I, A};
  return mdvsvm_transform_weights(picture->encoder->shapes.get(), picture->slice_type, width, height,
                                  kAcross[type], kDown[type]);
}

void mdvsvm_svt_coefficient_errors(const mdvsvm_svt_picture* picture, float place_weight,
                                   const float* weights, uint64_t* beyond, const int32_t* given,
                                   const int32_t* kept, uint32_t stride, uint32_t width,
                                   uint32_t height, uint64_t* errors, uint32_t kept_count) {
  float sums[2];
  mdvsvm_coefficient_errors(picture->encoder->shapes.get(), weights, given,
                            kept_count ? kept : nullptr, stride, width, height, sums);
  for (int i = 0; i < 2; ++i) errors[i] = static_cast<int64_t>(sums[i] * place_weight);
  *beyond = static_cast<int64_t>(static_cast<float>(static_cast<int64_t>(*beyond)) * place_weight);
}

float mdvsvm_svt_trellis_weight(const mdvsvm_svt_picture* picture) {
  const mdvsvm_slice_settings& slice = picture->encoder->slices[picture->slice_type];
  return static_cast<float>(slice.rdoq / slice.scale);  // the transforms' weights hold the scale
}

float mdvsvm_svt_chroma_weight(const mdvsvm_svt_picture* picture) {
  return static_cast<float>(picture->encoder->slices[picture->slice_type].chroma_rdoq);
}
