/* The adapter for HM. `mdvsvm integrate hm` adds a call of each macro to HM's source. The options
 * get an HmHost as their member `m_mdvsvm`, and all else finds it through the quantiser. The
 * templates take HM's own types, so this includes none of its headers. */
#ifndef MDVSVM_HM_H
#define MDVSVM_HM_H

#include <algorithm>
#include <cmath>
#include <vector>

#include "hm_quantiser.h"

namespace mdvsvm {

/* HM codes one picture at a time, on one thread. */
class HmHost : public HmQuantiser {
 public:
  ~HmHost() { mdvsvm_host_release(host, analysis_); }

  void open(double frame_rate, bool has_rate_control) {
    const unsigned takes = MDVSVM_USES_LISTS | MDVSVM_USES_MAP | MDVSVM_USES_UNIT_OFFSETS |
                           MDVSVM_USES_LOOP | MDVSVM_USES_RDOQ | MDVSVM_USES_SUPPRESSION |
                           MDVSVM_USES_JND_DISTORTION;
    mdvsvm_host_require(mdvsvm_host_open("HM", 0, takes, 0, 0, &host.held));
    if (uses(MDVSVM_USES_MAP) && has_rate_control) {
      mdvsvm_host_log(host, MDVSVM_LOG_ERROR, "HM's rate control would replace the map");
      mdvsvm_host_require(MDVSVM_BAD_ARGUMENT);
    }
    mdvsvm_host_require(mdvsvm_suppressor_create(host, MDVSVM_TRANSFORMS_HEVC_AND_SKIP, frame_rate,
                                                 &suppressor_.held));
    decisions = Decisions(host, suppressor_);
  }

  bool uses(unsigned what) const { return mdvsvm_host_uses(host, what) != 0; }

  /* The depth of the coding tree down to which units have offsets of their own. */
  int offset_depth(int ctu_size, int depth_count) const {
    const int size = uses(MDVSVM_USES_UNIT_OFFSETS) ? 8 : mdvsvm_host_group_size(host);
    int depth = 0;
    while (ctu_size >> depth > size && depth + 1 < depth_count) ++depth;
    return depth;
  }

  /* Pictures arrive long before they are coded, so each is analysed at its first CTU. */
  template <class Unit, class Component>
  void start_ctu(Unit* ctu, Component y, int bit_depth) {
    slice_type = ctu->getSlice()->getSliceType();
    extra_bits = bit_depth - 8;
    if (ctu->getCtuRsAddr() != 0) return;
    auto* source = ctu->getPic()->getPicYuvOrg();
    const mdvsvm_plane luma = {source->getAddr(y),   source->getStride(y), source->getWidth(y),
                               source->getHeight(y), 2,                    bit_depth};
    mdvsvm_host_require(
        mdvsvm_suppressor_analyze_next(suppressor_, &luma, ctu->getSlice()->getPOC()));
    if (!uses(MDVSVM_USES_MAP)) return;
    width_ = luma.width;
    mdvsvm_host_release(host, analysis_);
    mdvsvm_host_require(mdvsvm_host_analyze(host, &luma, &analysis_));
    for (int size = 8; size <= 64; size *= 2) {
      std::vector<int8_t>& map = maps_[size / 16 - size / 64];
      map.resize(static_cast<size_t>(groups(width_, size)) * groups(luma.height, size));
      mdvsvm_map(analysis_, size, &map[0], map.size());
    }
  }

  /* A unit that is larger than a group gets the mean offset over all of it. */
  template <class Unit>
  int offset(Unit* unit, unsigned depth) const {
    const int x = unit->getCUPelX(), y = unit->getCUPelY();
    const int ctu_size = unit->getSlice()->getSPS()->getMaxCUWidth();
    if (uses(MDVSVM_USES_UNIT_OFFSETS)) {
      mdvsvm_unit found = {};
      mdvsvm_query(analysis_, x, y, ctu_size >> depth, &found);
      return found.qp_offset;
    }
    const int size = std::max(ctu_size >> depth, std::min(mdvsvm_host_group_size(host), ctu_size));
    return maps_[size / 16 - size / 64][y / size * groups(width_, size) + x / size];
  }

  const uint32_t* rdoq_weights(int type, bool is_intra, bool is_luma, int size) const override {
    return decisions.rdoq_weights(type, is_intra, is_luma, size);
  }

  void suppress(int x, int y, int size, bool skips_transform, int32_t* block) const override {
    mdvsvm_suppress_32(suppressor_, x, y, size, skips_transform, block);
  }

  HeldHost host;
  int slice_type = 0, extra_bits = 0;
  double lambda_scale = 1;

 private:
  static int groups(int pixels, int size) { return (pixels + size - 1) / size; }

  HeldSuppressor suppressor_;
  const mdvsvm_analyzer* analysis_ = nullptr;
  int width_ = 0;
  std::vector<int8_t> maps_[4]; /* for groups of 8, 16, 32 and 64 */
};

/* While a group is being decided, lambda follows its offset. The paper's offsets for each coding
 * unit leave lambda alone, as costs under different lambdas could not be compared. */
template <class Unit, class Cost, class Quantiser>
class HmLambda {
 public:
  HmLambda(HmHost* hm, Unit* unit, unsigned depth, Cost* cost, Quantiser* quantiser)
      : hm_(hm), unit_(unit), cost_(cost), quantiser_(quantiser),
        is_group_(hm && hm->uses(MDVSVM_USES_MAP) && !hm->uses(MDVSVM_USES_UNIT_OFFSETS) &&
                  depth <= unit->getSlice()->getPPS()->getMaxCuDQPDepth()),
        outer_scale_(is_group_ ? hm->lambda_scale : 1) {
    if (is_group_) set(std::pow(2.0, hm->offset(unit, depth) / 3.0));
  }
  ~HmLambda() {
    if (is_group_) set(outer_scale_);
  }

 private:
  void set(double to) {
    hm_->lambda_scale = to;
    const double* of_slice = unit_->getSlice()->getLambdas();
    const double lambdas[3] = {of_slice[0] * to, of_slice[1] * to, of_slice[2] * to};
    cost_->setLambda(lambdas[0], unit_->getSlice()->getSPS()->getBitDepths());
    quantiser_->setLambdas(lambdas);
  }

  HmHost* const hm_;
  Unit* const unit_;
  Cost* const cost_;
  Quantiser* const quantiser_;
  const bool is_group_;
  const double outer_scale_;
};

/* Stands in for HM's cost object where it is asked for a squared error. */
template <class Cost>
struct HmDistortion {
  const HmHost* hm;
  Cost* plain;
  int x, y;

  const HmDistortion* operator->() const { return this; }

  template <class Sample, class Component>
  auto getDistPart(int bit_depth, const Sample* a, int a_stride, const Sample* b, int b_stride,
                   unsigned width, unsigned height, Component component) const
      -> decltype(plain->getDistPart(bit_depth, a, a_stride, b, b_stride, width, height,
                                     component)) {
    if (component != 0 || !hm || !hm->decisions.has_distortion()) {
      return plain->getDistPart(bit_depth, a, a_stride, b, b_stride, width, height, component);
    }
    /* Its luma blocks are square, and it keeps distortion on the 8-bit scale. */
    const uint64_t sum =
        hm->decisions.distortion(hm->slice_type, x, y, width, a, a_stride, b, b_stride);
    return std::min<uint64_t>(sum >> 2 * hm->extra_bits, (uint64_t(width) * height) << 19);
  }
};

template <class Cost, class Unit>
HmDistortion<Cost> hm_distortion(const HmHost* hm, Cost* plain, Unit* unit, int x = 0, int y = 0) {
  return HmDistortion<Cost>{hm, plain, int(unit->getCUPelX()) + x, int(unit->getCUPelY()) + y};
}

}  // namespace mdvsvm

#if RExt__HIGH_BIT_DEPTH_SUPPORT
#error "mdvsvm needs HM's 16-bit samples: build without HIGHBITDEPTH"
#endif

/* This stands in the parser of HM's options, just before they are checked, and sets them. */
#define MDVSVM_HM_CONFIGURE                                                              \
  m_mdvsvm.open(m_iFrameRate, m_RCEnableRateControl);                                    \
  if (m_mdvsvm.uses(MDVSVM_USES_LISTS)) {                                                \
    m_useScalingListId = SCALING_LIST_FILE_READ;                                         \
    m_scalingListFileName = mdvsvm_bundle_lists_path(mdvsvm_host_bundle(m_mdvsvm.host)); \
  }                                                                                      \
  if (m_mdvsvm.uses(MDVSVM_USES_LOOP)) {                                                 \
    m_useRDOQ = m_useRDOQTS = m_useRDOQ || m_mdvsvm.uses(MDVSVM_USES_RDOQ);              \
  }                                                                                      \
  if (m_mdvsvm.uses(MDVSVM_USES_MAP)) {                                                  \
    m_bUseAdaptiveQP = true; /* which makes HM signal a QP for each group */             \
    m_iMaxCuDQPDepth = m_mdvsvm.offset_depth(m_uiMaxCUWidth, m_uiMaxCUDepth);            \
  }
#define MDVSVM_HM_HAND_OVER \
  if (m_mdvsvm.host) m_cTEncTop.getTrQuant()->m_mdvsvm = &m_mdvsvm

/* The rest stand in classes that point to the quantiser. */
#define MDVSVM_HM static_cast<mdvsvm::HmHost*>(m_pcTrQuant->m_mdvsvm)
#define MDVSVM_HM_START_CTU(ctu) \
  if (MDVSVM_HM)                 \
  MDVSVM_HM->start_ctu(ctu, COMPONENT_Y, (ctu)->getSlice()->getSPS()->getBitDepth(CHANNEL_TYPE_LUMA))
#define MDVSVM_HM_OFFSET(unit, depth, to) \
  if (MDVSVM_HM && MDVSVM_HM->uses(MDVSVM_USES_MAP)) to = MDVSVM_HM->offset(unit, depth)
#define MDVSVM_HM_LAMBDA(unit, depth)                                        \
  const mdvsvm::HmLambda<TComDataCU, TComRdCost, TComTrQuant> mdvsvm_lambda( \
      MDVSVM_HM, unit, depth, m_pcRdCost, m_pcTrQuant)
#define MDVSVM_HM_CU_DISTORTION(cost) mdvsvm::hm_distortion(MDVSVM_HM, cost, pcCU)
#define MDVSVM_HM_TU_DISTORTION(cost)                                               \
  mdvsvm::hm_distortion(MDVSVM_HM, cost, rTu.getCU(), rTu.getRect(COMPONENT_Y).x0, \
                        rTu.getRect(COMPONENT_Y).y0)

#endif
