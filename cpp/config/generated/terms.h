// Generated from mdvsvm/profile/_profile.py by `make schema`. Do not edit.
#pragma once

namespace mdvsvm {

enum {
  kTermConstant,
  kTermMeanMdv,
  kTermMinMdv,
  kTermFineVariance,
  kTermEnergy,
  kTermBrightness,
  kTermBrightnessSquared,
  kTerms
};

}
