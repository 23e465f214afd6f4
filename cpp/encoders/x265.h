/* The adapter for x265. `mdvsvm integrate x265` adds a call of each macro to x265's source, and the
 * member `m_mdvsvm` to three of its inner classes: Encoder holds the host, a Frame takes it to the
 * look-ahead, and a Slice has its Decisions. The templates take x265's own types, so this includes
 * none of its headers. C++98, as x265 is. */
#ifndef MDVSVM_X265_H
#define MDVSVM_X265_H

#include <algorithm>
#include <vector>

#include "host_in_cpp.h"

namespace mdvsvm {

/* The side of an entry of quantOffsets. x265 can read past the end of a map of finer groups. */
enum { kX265Cell = 16 };

/* After x265 has settled its options, so that a map works under its own --qp too. */
template <class Param, class Parse>
bool configure_x265(HeldHost& host, Param& param, Parse parse) {
  const unsigned takes = MDVSVM_USES_LISTS | MDVSVM_USES_MAP | MDVSVM_USES_LOOP | MDVSVM_USES_RDOQ |
                         MDVSVM_USES_SUPPRESSION | MDVSVM_USES_JND_DISTORTION;
  if (mdvsvm_host_open("x265", 0, takes, 0, 0, &host.held) != MDVSVM_OK) return false;
  if (!host) return true;
  if (param.bLossless) {
    mdvsvm_host_log(host, MDVSVM_LOG_ERROR, "a lossless encode takes no masks: unset MDVSVM_LOAD");
    return false;
  }
  const char* const lists = mdvsvm_bundle_lists_path(mdvsvm_host_bundle(host));
  if (lists && parse(&param, "scaling-list", lists) != 0) return false;
  if (mdvsvm_host_uses(host, MDVSVM_USES_RDOQ) && !param.rdoqLevel) param.rdoqLevel = 2;
  if (const int group_size = mdvsvm_host_group_size(host)) {
    /* A map is applied only while adaptive quantisation is on, so it is on but has no strength. */
    param.rc.aqMode = 1;
    param.rc.aqStrength = 0.0001;
    param.rc.hevcAq = 0;
    const int least = std::max<int>(kX265Cell, param.minCUSize);
    param.rc.qgSize = std::min<int>(std::max(group_size, least), param.maxCUSize);
  }
  return true;
}

template <class Picture>
mdvsvm_plane x265_luma(const Picture& picture, int bit_depth) {
  const int width = picture.m_picWidth, height = picture.m_picHeight;
  const mdvsvm_plane luma = {picture.m_picOrg[0],          picture.m_stride, width, height,
                             sizeof *picture.m_picOrg[0], bit_depth};
  return luma;
}

/* The map, on top of any offsets that the caller of x265 gave. */
class X265Offsets {
 public:
  X265Offsets(mdvsvm_host* host, const mdvsvm_plane& luma, float*& offsets) {
    if (!mdvsvm_host_uses(host, MDVSVM_USES_MAP)) return;
    const size_t columns = (luma.width - 1) / kX265Cell + 1;
    values_.resize(columns * ((luma.height - 1) / kX265Cell + 1));
    if (offsets) std::copy(offsets, offsets + values_.size(), values_.begin());
    offsets = &values_[0];
    mdvsvm_host_require(mdvsvm_host_add_offsets(host, &luma, kX265Cell, offsets));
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

inline int64_t weighted_cost(int64_t cost, const uint32_t* weights, uint32_t place) {
  return weights ? cost * weights[place] >> MDVSVM_WEIGHT_BITS : cost;
}

}  // namespace mdvsvm

#define MDVSVM_X265_CONFIGURE(encoder, param) \
  mdvsvm::configure_x265((encoder)->m_mdvsvm, *(param), PARAM_NS::x265_param_parse)
#define MDVSVM_X265_ADD_FRAME(frame) (frame).m_mdvsvm = m_mdvsvm
#define MDVSVM_X265_OFFSETS(frame, offsets)   \
  const mdvsvm::X265Offsets mdvsvm_offsets(   \
      (frame)->m_mdvsvm, mdvsvm::x265_luma(*(frame)->m_fencPic, X265_DEPTH), offsets)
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
#define MDVSVM_X265_RDOQ_GROUP(corner)                                    \
  if (mdvsvm_weights)                                                     \
  mdvsvm_rdoq_costs(cu.m_slice->m_mdvsvm.loop, m_resiDctCoeff + (corner), \
                    mdvsvm_weights + (corner), trSize, scaleBits, costUncoded + (corner))
#define MDVSVM_X265_UNLESS_WEIGHTED if (!mdvsvm_weights)
#define MDVSVM_X265_WEIGHTED(cost) mdvsvm::weighted_cost(cost, mdvsvm_weights, blkPos)

#endif
