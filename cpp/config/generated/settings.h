// Generated from mdvsvm/profile/_profile.py by `make schema`. Do not edit.
#pragma once
#include <string>

namespace mdvsvm {

constexpr int kSlotCount = 121;
constexpr int kLeastListEntry = 8, kMostListEntry = 255;
constexpr double kLeastEnergySpan = 1e-06;

struct Elevation {
  double min_energy = 0;  // the paper's MinE: the step rises from here
  double max_energy = 1;  // MaxE: the step rises no further
  double max_qstep = 1;  // MaxQStep: the step's greatest factor
};

struct Weights {
  double constant = 0;  // QP for each unit of 1
  double mean_mdv = 0;  // QP for each unit of ln(1 + mean MDV / mdv_knee)
  double min_mdv = 0;  // QP for each unit of ln(1 + least MDV / mdv_knee)
  double fine_variance = 0;  // QP for each unit of ln(1 + mean variance of 4x4 parts / mdv_knee)
  double energy = 0;  // QP for each unit of ln(1 + energy / (16 N^2))
  double brightness = 0;  // QP for each unit of mean luma / 128 - 1
  double brightness_squared = 0;  // QP for each unit of the square of that
};

struct SliceSettings {
  double power = 1.0;  // a list entry of e weighs (16 / e)^(2 power)
  double scale = 1.0;  // multiplies luma's distortion
  double rdoq = 1.0;  // multiplies luma's weights in RDOQ; 0 means no RDOQ
  double chroma_rdoq = 1.0;  // chroma's weight in RDOQ
};

struct Suppression {
  int model = 0;  // the thresholds of transformed blocks: 0 dct, 1 wei
  int rule = 0;  // what a threshold does: 0 soft, 1 hard
  double strength = 1.0;  // multiplies every threshold
  double pixels_per_degree = 40;  // of the viewer's sight
  double viewing_distance = 0.0;  // in picture heights; unless 0, it gives the pixels per degree
  int distortion = 0;  // what decisions count: 0 plain, 1 jnd
  int lambda_from = 0;  // which QP gives lambda: 0 qp, 1 equivalent_qp
};

struct EncoderOptions {
  std::string x264 = "";  // as name=value:name=value
  std::string x265 = "";  // as name=value:name=value
  std::string svtav1 = "";  // as name=value:name=value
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
  int group_size = 32;  // the side of the map's groups
  int floor_elevation = 1;  // of each block's elevation: 0 none, 1 floor
  double mdv_knee = 1.0;  // where the terms' logarithms bend
  double centring = 0.0;  // the share of the mean offset that is taken off
  int max_offset = 24;  // whole offsets are clipped to plus or minus this
  double jnd_strength = 0.0;  // at 1, a block's step follows its thresholds
  int offsets_by_coding_unit = 0;  // what has an offset: 0 group, 1 coding_unit
  Elevation elevation[3][3];  // the paper's offset, by size and class
  Weights weights[3][3];  // the learned offset, likewise
  int has_in_loop = 0;
  SliceSettings in_loop[3];  // an integrated encoder's decisions, by slice type
  int has_suppression = 0;
  Suppression suppression;  // JND suppression in an integrated encoder
  EncoderOptions encoder_options;  // the encoders' own, where the user gives no other
};

}
