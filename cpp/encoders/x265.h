/* The adapter for x265. `mdvsvm integrate x265` adds a call of each macro to x265's source, and the
 * member `m_mdvsvm` to three of its inner classes: Encoder holds the host, a Frame takes it to the
 * look-ahead, and a Slice has its Decisions. The templates take x265's own types, so this includes
 * none of its headers. C++98, as x265 is. x265_options.h settles x265's options. */
#ifndef MDVSVM_X265_H
#define MDVSVM_X265_H

#include <algorithm>
#include <vector>

#include "host_in_cpp.h"

namespace mdvsvm {

struct X265Masks : HeldHost {
  X265Masks() : warned(0) {}
  unsigned warned; /* a bit for each warning, since zones and changes would repeat it */
};

template <class Picture>
mdvsvm_plane x265_luma(const Picture& picture, int bit_depth) {
  const int width = picture.m_picWidth, height = picture.m_picHeight;
  const mdvsvm_plane luma = {picture.m_picOrg[0],          picture.m_stride, width, height,
                             sizeof *picture.m_picOrg[0], bit_depth};
  return luma;
}

/* The map, on top of any offsets that the caller of x265 gave, and on their grid. */
class X265Offsets {
 public:
  X265Offsets(mdvsvm_host* host, const mdvsvm_plane& luma, int group_size, float*& offsets) {
    if (!mdvsvm_host_uses(host, MDVSVM_USES_MAP)) return;
    const int cell = group_size == 8 ? 8 : 16;
    const size_t columns = (luma.width - 1) / cell + 1;
    values_.resize(columns * ((luma.height - 1) / cell + 1));
    if (offsets) std::copy(offsets, offsets + values_.size(), values_.begin());
    offsets = &values_[0];
    mdvsvm_host_require(mdvsvm_host_add_offsets(host, &luma, cell, offsets));
  }

 private:
  std::vector<float> values_;
};

/* `suppressor` must last for as long as the frame is being coded. Motion is measured against the
 * source of the nearest reference, which x265 still holds. */
template <class Frame, class Slice, class Param>
void start_x265_frame(const mdvsvm_host* host, HeldSuppressor& suppressor, const Frame& frame,
                      Slice& slice, const Param& param, int bit_depth) {
  if (!host) return;
  mdvsvm_host_require(mdvsvm_suppressor_create(
      host, param.bEnableTransformSkip ? MDVSVM_TRANSFORMS_HEVC_AND_SKIP : MDVSVM_TRANSFORMS_HEVC,
      static_cast<double>(param.fpsNum) / param.fpsDenom, &suppressor.held));
  slice.m_mdvsvm = Decisions(host, suppressor);
  if (!suppressor) return;
  const Frame& other = slice.isIntra() ? frame : *slice.m_refFrameList[0][0];
  const mdvsvm_plane luma = x265_luma(*frame.m_fencPic, bit_depth);
  const mdvsvm_plane earlier = x265_luma(*other.m_fencPic, bit_depth);
  mdvsvm_host_require(
      mdvsvm_suppressor_analyze(suppressor, &luma, &earlier, frame.m_poc - other.m_poc));
}

/* Called as the squared-error primitive that it wraps. */
template <class Sum, class Primitive>
struct X265Distortion {
  Primitive plain;
  const Decisions* decisions;
  int slice_type, size, x, y;

  template <class Pixel>
  Sum operator()(const Pixel* a, ptrdiff_t a_stride, const Pixel* b, ptrdiff_t b_stride) const {
    if (!decisions->has_distortion()) return plain(a, a_stride, b, b_stride);
    const uint64_t sum = decisions->distortion(slice_type, x, y, size, a, a_stride, b, b_stride);
    /* An 8-bit build adds up a CTU's distortions in 32 bits. */
    const uint64_t most = static_cast<Sum>(-1) / (2 * 64 * 64) * static_cast<uint64_t>(size * size);
    return static_cast<Sum>(std::min(most, sum));
  }
};

template <class Sum, class Primitive, class Slice>
X265Distortion<Sum, Primitive> x265_distortion(Primitive plain, const Slice* slice, int size_index,
                                               int x, int y) {
  const X265Distortion<Sum, Primitive> wrapped = {
      plain, &slice->m_mdvsvm, slice->m_sliceType, 4 << size_index, x, y};
  return wrapped;
}

template <class Slice>
const uint32_t* x265_weights(const Slice* slice, bool is_intra, bool is_luma, int size) {
  return slice->m_mdvsvm.rdoq_weights(slice->m_sliceType, is_intra, is_luma, size);
}

/* At 12 bits, x265 shifts squared errors further than the kernel does, and so far that a product
 * with a weight would pass 64 bits. There the weight's fraction comes off first, which is exact. */
enum { kMostKernelShift = 16 };

inline int64_t weighted_cost(int64_t cost, const uint32_t* weights, uint32_t place, int shift) {
  if (!weights) return cost;
  if (shift > kMostKernelShift) return (cost >> MDVSVM_WEIGHT_BITS) * weights[place];
  return cost * weights[place] >> MDVSVM_WEIGHT_BITS;
}

inline void x265_rdoq_costs(const mdvsvm_loop* loop, const int16_t* group, const uint32_t* weights,
                            ptrdiff_t stride, int shift, int64_t* costs) {
  mdvsvm_rdoq_costs(loop, group, weights, stride, std::min<int>(shift, kMostKernelShift), costs);
  for (int i = 0; shift > kMostKernelShift && i < 16; ++i) {
    costs[i / 4 * stride + i % 4] <<= shift - kMostKernelShift;
  }
}

}  // namespace mdvsvm

#define MDVSVM_X265_ADD_FRAME(frame) (frame).m_mdvsvm = m_mdvsvm
#define MDVSVM_X265_OFFSETS(frame, offsets) \
  const mdvsvm::X265Offsets mdvsvm_offsets( \
      (frame)->m_mdvsvm, mdvsvm::x265_luma(*(frame)->m_fencPic, X265_DEPTH), param->rc.qgSize, offsets)
#define MDVSVM_X265_START_FRAME(frame, slice) \
  mdvsvm::HeldSuppressor mdvsvm_thresholds;   \
  mdvsvm::start_x265_frame(m_top->m_mdvsvm, mdvsvm_thresholds, *(frame), *(slice), *m_param, X265_DEPTH)

/* These stand where the coding unit is named cu. `part` is a block's place in it. */
#define MDVSVM_X265_CORNER(part) cu.m_cuPelX + g_zscanToPelX[part], cu.m_cuPelY + g_zscanToPelY[part]
#define MDVSVM_X265_DISTORTION(primitive, size_index, part) \
  mdvsvm::x265_distortion<sse_t>(primitive, m_slice, size_index, MDVSVM_X265_CORNER(part))
#define MDVSVM_X265_SUPPRESS                                                          \
  if (cu.m_slice->m_mdvsvm.suppressor && ttype == TEXT_LUMA)                          \
  mdvsvm_suppress_16(cu.m_slice->m_mdvsvm.suppressor, MDVSVM_X265_CORNER(absPartIdx), \
                     1 << log2TrSize, useTransformSkip, m_resiDctCoeff)

/* A slice type may have no RDOQ. */
#define MDVSVM_X265_RDOQ_LEVEL(unit, level) \
  if ((unit).m_slice->m_mdvsvm.loop && !mdvsvm::x265_weights((unit).m_slice, true, true, 4)) level = 0

/* These stand in rdoQuant, and use its variables. Groups that quantise to zero add the same cost
 * to every choice, so x265's own unweighted sums for them can stay. */
#define MDVSVM_X265_RDOQ_WEIGHTS         \
  const uint32_t* const mdvsvm_weights = \
      mdvsvm::x265_weights(cu.m_slice, cu.isIntra(absPartIdx), ttype == TEXT_LUMA, 1 << log2TrSize)
#define MDVSVM_X265_RDOQ_GROUP(corner)                                          \
  if (mdvsvm_weights)                                                           \
  mdvsvm::x265_rdoq_costs(cu.m_slice->m_mdvsvm.loop, m_resiDctCoeff + (corner), \
                          mdvsvm_weights + (corner), trSize, scaleBits, costUncoded + (corner))
#define MDVSVM_X265_UNLESS_WEIGHTED if (!mdvsvm_weights)
#define MDVSVM_X265_WEIGHTED(cost) mdvsvm::weighted_cost(cost, mdvsvm_weights, blkPos, scaleBits)

#endif
