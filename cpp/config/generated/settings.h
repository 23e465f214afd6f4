// Generated from mdvsvm/profile/_profile.py by `make schema`. Do not edit.
#pragma once
#include <string>

namespace mdvsvm {

constexpr int kSlotCount = 121;
constexpr int kLeastListEntry = 8, kMostListEntry = 255;
constexpr double kLeastEnergySpan = 1e-06;

struct Elevation {
  double min_energy = 0;  // MinE: the step rises from this energy
  double max_energy = 1;  // MaxE: the step stops rising here
  double max_qstep = 1;  // MaxQStep: the largest factor; 1 is off
};

struct Weights {
  double constant = 0;  // adds this times 1 to the QP
  double mean_mdv = 0;  // adds this times ln(1 + mean MDV / mdv_knee) to the QP
  double min_mdv = 0;  // adds this times ln(1 + minimum MDV / mdv_knee) to the QP
  double fine_variance = 0;  // adds this times ln(1 + mean variance of 4x4 parts / mdv_knee) to the QP
  double energy = 0;  // adds this times ln(1 + energy / (16 N^2)) to the QP
  double brightness = 0;  // adds this times (mean luma / 128 - 1) to the QP
  double brightness_squared = 0;  // adds this times (mean luma / 128 - 1)^2 to the QP
};

struct SliceSettings {
  double power = 1.0;  // a list entry of e weighs (16 / e)^(2 power)
  double scale = 1.0;  // multiplies luma's distortion
  double rdoq = 1.0;  // multiplies luma's weights in RDOQ; 0 means no RDOQ
  double chroma_rdoq = 1.0;  // chroma's weight in RDOQ
};

struct Suppression {
  int model = 0;  // the JND model; transform skip takes namm: 0 dct, 1 wei
  int rule = 0;  // hard zeroes what is below its threshold; soft shrinks too: 0 soft, 1 hard
  double strength = 1.0;  // multiplies every threshold
  double pixels_per_degree = 40;  // pixels in one degree of the viewer's sight
  double viewing_distance = 0.0;  // in picture heights; if given, it sets the pixels per degree
  int distortion = 0;  // with jnd, decisions ignore error below the thresholds: 0 plain, 1 jnd
  int lambda_from = 0;  // in xavs, the QP that gives lambda: 0 qp, 1 equivalent_qp
};

struct EncoderOptions {
  std::string x264 = "";  // its options, as name=value:name=value
  std::string x265 = "";  // its options, as name=value:name=value
  std::string svtav1 = "";  // its options, as name=value:name=value
};

constexpr double Weights::*kWeightOfTerm[] = {
    &Weights::constant,
    &Weights::mean_mdv,
    &Weights::min_mdv,
    &Weights::fine_variance,
    &Weights::energy,
    &Weights::brightness,
    &Weights::brightness_squared,
};

struct Settings {
  int group_size = 32;  // the side of the QP map's groups, in pixels
  int floor_elevation = 1;  // the rounding of each block's elevation: 0 none, 1 floor
  double mdv_knee = 1.0;  // the activity below which the weights' MDV terms level off
  double centring = 0.0;  // the fraction of a frame's mean offset that is subtracted
  int max_offset = 24;  // integer offsets are clipped to plus or minus this
  double jnd_strength = 0.0;  // at 1, a block's step is proportional to its JND thresholds
  int offsets_by_coding_unit = 0;  // what an offset applies to: 0 group, 1 coding_unit
  Elevation elevation[3][3];  // the paper's QP offset, by class and size
  Weights weights[3][3];  // the learned QP offset, by class and size
  int has_in_loop = 0;
  SliceSettings in_loop[3];  // the weighting of an integrated encoder's decisions, by slice type
  int has_suppression = 0;
  Suppression suppression;  // JND suppression in an integrated encoder
  EncoderOptions encoder_options;  // what each encoder is given, where the user gives no other value
};

}
