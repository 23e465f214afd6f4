/* The part of the adapter for HM that its quantiser calls. HM's decoder links that file too, so
 * this needs nothing from the library: the encoder leaves its HmHost in the quantiser's member
 * `m_mdvsvm`, which stays null without masks. */
#ifndef MDVSVM_HM_QUANTISER_H
#define MDVSVM_HM_QUANTISER_H

#include <algorithm>

#include "host_in_cpp.h"

namespace mdvsvm {

struct HmQuantiser {
  virtual ~HmQuantiser() {}
  virtual const uint32_t* rdoq_weights(int slice_type, bool is_intra, bool is_luma,
                                       int size) const = 0;
  virtual void suppress(int x, int y, int size, bool skips_transform, int32_t* block) const = 0;

  template <class Unit>
  const uint32_t* weights_of(Unit* unit, unsigned part, bool is_luma, int size) const {
    return rdoq_weights(unit->getSlice()->getSliceType(), unit->isIntra(part), is_luma, size);
  }

  template <class Transform, class Component>
  void suppress_luma(Transform& transform, Component luma, int32_t* block) const {
    auto* unit = transform.getCU();
    const auto& place = transform.getRect(luma);
    const bool skips = unit->getTransformSkip(transform.GetAbsPartIdxTU(), luma) != 0;
    /* The range extensions may hold such a residual turned by half a turn. */
    const bool is_turned = skips && transform.isNonTransformedResidualRotated(luma);
    if (is_turned) std::reverse(block, block + place.width * place.width);
    suppress(unit->getCUPelX() + place.x0, unit->getCUPelY() + place.y0, place.width, skips, block);
    if (is_turned) std::reverse(block, block + place.width * place.width);
  }

  Decisions decisions;
};

inline double hm_weight(const uint32_t* weights, unsigned place) {
  return weights ? weights[place] / static_cast<double>(1 << MDVSVM_WEIGHT_BITS) : 1;
}

}  // namespace mdvsvm

/* This stands between the transform and the quantiser. */
#define MDVSVM_HM_SUPPRESS(transform, block)                        \
  if (m_mdvsvm && m_mdvsvm->decisions.suppressor && isLuma(compID)) \
  m_mdvsvm->suppress_luma(transform, compID, block)

/* A slice type may have no RDOQ. */
#define MDVSVM_HM_RDOQ_SWITCH(unit, uses_rdoq) \
  if (m_mdvsvm && m_mdvsvm->decisions.loop) uses_rdoq = m_mdvsvm->weights_of(unit, 0, true, 4) != 0

/* These stand in xRateDistOptQuant, and use its variables. */
#define MDVSVM_HM_RDOQ_WEIGHTS           \
  const uint32_t* const mdvsvm_weights = \
      m_mdvsvm ? m_mdvsvm->weights_of(pcCU, uiAbsPartIdx, isLuma(compID), uiWidth) : 0
#define MDVSVM_HM_WEIGHTED(scale) ((scale) * mdvsvm::hm_weight(mdvsvm_weights, uiBlkPos))

#endif
