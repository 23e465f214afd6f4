// Generated from mdvsvm/profile/_profile.py by `make schema`. Do not edit.
#include "config/config.h"

namespace mdvsvm {

constexpr Rule kRule0 = {"8, 16, 32 or 64", 0, 0, 32, false, {"8", "16", "32", "64"}};
constexpr Rule kRule1 = {"one of none, floor", 0, 0, 1, true, {"none", "floor"}};
constexpr Rule kRule2 = {"a number from 0.001 to 1e+06", 0.001, 1000000.0, 1.0, false, {}};
constexpr Rule kRule3 = {"a number from 0 to 1", 0, 1, 0.0, false, {}};
constexpr Rule kRule4 = {"a whole number from 0 to 24", 0, 24, 24, false, {}};
constexpr Rule kRule5 = {"a number from 0 to 4", 0, 4, 0.0, false, {}};
constexpr Rule kRule6 = {"one of group, coding_unit", 0, 0, 0, true, {"group", "coding_unit"}};
constexpr Rule kRule7 = {"a number from 0 to 1e+09", 0, 1000000000.0, 0, false, {}};
constexpr Rule kRule8 = {"a number from 0 to 1e+09", 0, 1000000000.0, 1, false, {}};
constexpr Rule kRule9 = {"a number from 1 to 16", 1, 16, 1, false, {}};
constexpr Rule kRule10 = {"a number from -1000 to 1000", -1000, 1000, 0, false, {}};
constexpr Rule kRule11 = {"one of no, yes", 0, 0, 0, true, {"no", "yes"}};
constexpr Rule kRule12 = {"a number from 0 to 2", 0, 2, 1.0, false, {}};
constexpr Rule kRule13 = {"a number from 0.25 to 4", 0.25, 4, 1.0, false, {}};
constexpr Rule kRule14 = {"a number from 0 to 8", 0, 8, 1.0, false, {}};
constexpr Rule kRule15 = {"a number from 0.25 to 8", 0.25, 8, 1.0, false, {}};
constexpr Rule kRule16 = {"one of dct, wei", 0, 0, 0, true, {"dct", "wei"}};
constexpr Rule kRule17 = {"one of soft, hard", 0, 0, 0, true, {"soft", "hard"}};
constexpr Rule kRule18 = {"a number from 0 to 4", 0, 4, 1.0, false, {}};
constexpr Rule kRule19 = {"a number from 1 to 1000", 1, 1000, 40, false, {}};
constexpr Rule kRule20 = {"a number from 0.1 to 100", 0.1, 100, 0.0, false, {}};
constexpr Rule kRule21 = {"one of plain, jnd", 0, 0, 0, true, {"plain", "jnd"}};
constexpr Rule kRule22 = {"one of qp, equivalent_qp", 0, 0, 0, true, {"qp", "equivalent_qp"}};
constexpr Rule kRule23 = {"text", 0, 0, 0, false, {}};

Slots slots_of(Settings& s) {
  return {{
      {"group_size", &s.group_size, kRule0, nullptr, "group_size", 0},
      {"rounding", &s.floor_elevation, kRule1, nullptr, "floor_elevation", 0},
      {"mdv_knee", &s.mdv_knee, kRule2, nullptr, "mdv_knee", 0},
      {"centring", &s.centring, kRule3, nullptr, "centring", 0},
      {"max_offset", &s.max_offset, kRule4, nullptr, "max_offset", 0},
      {"jnd_strength", &s.jnd_strength, kRule5, nullptr, "jnd_strength", 0},
      {"offsets_by", &s.offsets_by_coding_unit, kRule6, nullptr, "offsets_by_coding_unit", 0},
      {"elevation.plain.8.min_energy", &s.elevation[0][0].min_energy, kRule7, nullptr, "elevation", 0},
      {"elevation.plain.8.max_energy", &s.elevation[0][0].max_energy, kRule8, nullptr, "elevation", 1},
      {"elevation.plain.8.max_qstep", &s.elevation[0][0].max_qstep, kRule9, nullptr, "elevation", 2},
      {"elevation.edge.8.min_energy", &s.elevation[0][1].min_energy, kRule7, nullptr, "elevation", 3},
      {"elevation.edge.8.max_energy", &s.elevation[0][1].max_energy, kRule8, nullptr, "elevation", 4},
      {"elevation.edge.8.max_qstep", &s.elevation[0][1].max_qstep, kRule9, nullptr, "elevation", 5},
      {"elevation.texture.8.min_energy", &s.elevation[0][2].min_energy, kRule7, nullptr, "elevation", 6},
      {"elevation.texture.8.max_energy", &s.elevation[0][2].max_energy, kRule8, nullptr, "elevation", 7},
      {"elevation.texture.8.max_qstep", &s.elevation[0][2].max_qstep, kRule9, nullptr, "elevation", 8},
      {"elevation.plain.16.min_energy", &s.elevation[1][0].min_energy, kRule7, nullptr, "elevation", 9},
      {"elevation.plain.16.max_energy", &s.elevation[1][0].max_energy, kRule8, nullptr, "elevation", 10},
      {"elevation.plain.16.max_qstep", &s.elevation[1][0].max_qstep, kRule9, nullptr, "elevation", 11},
      {"elevation.edge.16.min_energy", &s.elevation[1][1].min_energy, kRule7, nullptr, "elevation", 12},
      {"elevation.edge.16.max_energy", &s.elevation[1][1].max_energy, kRule8, nullptr, "elevation", 13},
      {"elevation.edge.16.max_qstep", &s.elevation[1][1].max_qstep, kRule9, nullptr, "elevation", 14},
      {"elevation.texture.16.min_energy", &s.elevation[1][2].min_energy, kRule7, nullptr, "elevation", 15},
      {"elevation.texture.16.max_energy", &s.elevation[1][2].max_energy, kRule8, nullptr, "elevation", 16},
      {"elevation.texture.16.max_qstep", &s.elevation[1][2].max_qstep, kRule9, nullptr, "elevation", 17},
      {"elevation.plain.32.min_energy", &s.elevation[2][0].min_energy, kRule7, nullptr, "elevation", 18},
      {"elevation.plain.32.max_energy", &s.elevation[2][0].max_energy, kRule8, nullptr, "elevation", 19},
      {"elevation.plain.32.max_qstep", &s.elevation[2][0].max_qstep, kRule9, nullptr, "elevation", 20},
      {"elevation.edge.32.min_energy", &s.elevation[2][1].min_energy, kRule7, nullptr, "elevation", 21},
      {"elevation.edge.32.max_energy", &s.elevation[2][1].max_energy, kRule8, nullptr, "elevation", 22},
      {"elevation.edge.32.max_qstep", &s.elevation[2][1].max_qstep, kRule9, nullptr, "elevation", 23},
      {"elevation.texture.32.min_energy", &s.elevation[2][2].min_energy, kRule7, nullptr, "elevation", 24},
      {"elevation.texture.32.max_energy", &s.elevation[2][2].max_energy, kRule8, nullptr, "elevation", 25},
      {"elevation.texture.32.max_qstep", &s.elevation[2][2].max_qstep, kRule9, nullptr, "elevation", 26},
      {"weights.plain.8.constant", &s.weights[0][0].constant, kRule10, nullptr, "weights", 0},
      {"weights.plain.8.mean_mdv", &s.weights[0][0].mean_mdv, kRule10, nullptr, "weights", 1},
      {"weights.plain.8.min_mdv", &s.weights[0][0].min_mdv, kRule10, nullptr, "weights", 2},
      {"weights.plain.8.fine_variance", &s.weights[0][0].fine_variance, kRule10, nullptr, "weights", 3},
      {"weights.plain.8.energy", &s.weights[0][0].energy, kRule10, nullptr, "weights", 4},
      {"weights.plain.8.brightness", &s.weights[0][0].brightness, kRule10, nullptr, "weights", 5},
      {"weights.plain.8.brightness_squared", &s.weights[0][0].brightness_squared, kRule10, nullptr, "weights", 6},
      {"weights.edge.8.constant", &s.weights[0][1].constant, kRule10, nullptr, "weights", 7},
      {"weights.edge.8.mean_mdv", &s.weights[0][1].mean_mdv, kRule10, nullptr, "weights", 8},
      {"weights.edge.8.min_mdv", &s.weights[0][1].min_mdv, kRule10, nullptr, "weights", 9},
      {"weights.edge.8.fine_variance", &s.weights[0][1].fine_variance, kRule10, nullptr, "weights", 10},
      {"weights.edge.8.energy", &s.weights[0][1].energy, kRule10, nullptr, "weights", 11},
      {"weights.edge.8.brightness", &s.weights[0][1].brightness, kRule10, nullptr, "weights", 12},
      {"weights.edge.8.brightness_squared", &s.weights[0][1].brightness_squared, kRule10, nullptr, "weights", 13},
      {"weights.texture.8.constant", &s.weights[0][2].constant, kRule10, nullptr, "weights", 14},
      {"weights.texture.8.mean_mdv", &s.weights[0][2].mean_mdv, kRule10, nullptr, "weights", 15},
      {"weights.texture.8.min_mdv", &s.weights[0][2].min_mdv, kRule10, nullptr, "weights", 16},
      {"weights.texture.8.fine_variance", &s.weights[0][2].fine_variance, kRule10, nullptr, "weights", 17},
      {"weights.texture.8.energy", &s.weights[0][2].energy, kRule10, nullptr, "weights", 18},
      {"weights.texture.8.brightness", &s.weights[0][2].brightness, kRule10, nullptr, "weights", 19},
      {"weights.texture.8.brightness_squared", &s.weights[0][2].brightness_squared, kRule10, nullptr, "weights", 20},
      {"weights.plain.16.constant", &s.weights[1][0].constant, kRule10, nullptr, "weights", 21},
      {"weights.plain.16.mean_mdv", &s.weights[1][0].mean_mdv, kRule10, nullptr, "weights", 22},
      {"weights.plain.16.min_mdv", &s.weights[1][0].min_mdv, kRule10, nullptr, "weights", 23},
      {"weights.plain.16.fine_variance", &s.weights[1][0].fine_variance, kRule10, nullptr, "weights", 24},
      {"weights.plain.16.energy", &s.weights[1][0].energy, kRule10, nullptr, "weights", 25},
      {"weights.plain.16.brightness", &s.weights[1][0].brightness, kRule10, nullptr, "weights", 26},
      {"weights.plain.16.brightness_squared", &s.weights[1][0].brightness_squared, kRule10, nullptr, "weights", 27},
      {"weights.edge.16.constant", &s.weights[1][1].constant, kRule10, nullptr, "weights", 28},
      {"weights.edge.16.mean_mdv", &s.weights[1][1].mean_mdv, kRule10, nullptr, "weights", 29},
      {"weights.edge.16.min_mdv", &s.weights[1][1].min_mdv, kRule10, nullptr, "weights", 30},
      {"weights.edge.16.fine_variance", &s.weights[1][1].fine_variance, kRule10, nullptr, "weights", 31},
      {"weights.edge.16.energy", &s.weights[1][1].energy, kRule10, nullptr, "weights", 32},
      {"weights.edge.16.brightness", &s.weights[1][1].brightness, kRule10, nullptr, "weights", 33},
      {"weights.edge.16.brightness_squared", &s.weights[1][1].brightness_squared, kRule10, nullptr, "weights", 34},
      {"weights.texture.16.constant", &s.weights[1][2].constant, kRule10, nullptr, "weights", 35},
      {"weights.texture.16.mean_mdv", &s.weights[1][2].mean_mdv, kRule10, nullptr, "weights", 36},
      {"weights.texture.16.min_mdv", &s.weights[1][2].min_mdv, kRule10, nullptr, "weights", 37},
      {"weights.texture.16.fine_variance", &s.weights[1][2].fine_variance, kRule10, nullptr, "weights", 38},
      {"weights.texture.16.energy", &s.weights[1][2].energy, kRule10, nullptr, "weights", 39},
      {"weights.texture.16.brightness", &s.weights[1][2].brightness, kRule10, nullptr, "weights", 40},
      {"weights.texture.16.brightness_squared", &s.weights[1][2].brightness_squared, kRule10, nullptr, "weights", 41},
      {"weights.plain.32.constant", &s.weights[2][0].constant, kRule10, nullptr, "weights", 42},
      {"weights.plain.32.mean_mdv", &s.weights[2][0].mean_mdv, kRule10, nullptr, "weights", 43},
      {"weights.plain.32.min_mdv", &s.weights[2][0].min_mdv, kRule10, nullptr, "weights", 44},
      {"weights.plain.32.fine_variance", &s.weights[2][0].fine_variance, kRule10, nullptr, "weights", 45},
      {"weights.plain.32.energy", &s.weights[2][0].energy, kRule10, nullptr, "weights", 46},
      {"weights.plain.32.brightness", &s.weights[2][0].brightness, kRule10, nullptr, "weights", 47},
      {"weights.plain.32.brightness_squared", &s.weights[2][0].brightness_squared, kRule10, nullptr, "weights", 48},
      {"weights.edge.32.constant", &s.weights[2][1].constant, kRule10, nullptr, "weights", 49},
      {"weights.edge.32.mean_mdv", &s.weights[2][1].mean_mdv, kRule10, nullptr, "weights", 50},
      {"weights.edge.32.min_mdv", &s.weights[2][1].min_mdv, kRule10, nullptr, "weights", 51},
      {"weights.edge.32.fine_variance", &s.weights[2][1].fine_variance, kRule10, nullptr, "weights", 52},
      {"weights.edge.32.energy", &s.weights[2][1].energy, kRule10, nullptr, "weights", 53},
      {"weights.edge.32.brightness", &s.weights[2][1].brightness, kRule10, nullptr, "weights", 54},
      {"weights.edge.32.brightness_squared", &s.weights[2][1].brightness_squared, kRule10, nullptr, "weights", 55},
      {"weights.texture.32.constant", &s.weights[2][2].constant, kRule10, nullptr, "weights", 56},
      {"weights.texture.32.mean_mdv", &s.weights[2][2].mean_mdv, kRule10, nullptr, "weights", 57},
      {"weights.texture.32.min_mdv", &s.weights[2][2].min_mdv, kRule10, nullptr, "weights", 58},
      {"weights.texture.32.fine_variance", &s.weights[2][2].fine_variance, kRule10, nullptr, "weights", 59},
      {"weights.texture.32.energy", &s.weights[2][2].energy, kRule10, nullptr, "weights", 60},
      {"weights.texture.32.brightness", &s.weights[2][2].brightness, kRule10, nullptr, "weights", 61},
      {"weights.texture.32.brightness_squared", &s.weights[2][2].brightness_squared, kRule10, nullptr, "weights", 62},
      {"in_loop", &s.has_in_loop, kRule11, nullptr, "", 0},
      {"in_loop.b.power", &s.in_loop[0].power, kRule12, &s.has_in_loop, "loop_slices", 0},
      {"in_loop.b.scale", &s.in_loop[0].scale, kRule13, &s.has_in_loop, "loop_slices", 1},
      {"in_loop.b.rdoq", &s.in_loop[0].rdoq, kRule14, &s.has_in_loop, "loop_slices", 2},
      {"in_loop.b.chroma_rdoq", &s.in_loop[0].chroma_rdoq, kRule15, &s.has_in_loop, "loop_slices", 3},
      {"in_loop.p.power", &s.in_loop[1].power, kRule12, &s.has_in_loop, "loop_slices", 4},
      {"in_loop.p.scale", &s.in_loop[1].scale, kRule13, &s.has_in_loop, "loop_slices", 5},
      {"in_loop.p.rdoq", &s.in_loop[1].rdoq, kRule14, &s.has_in_loop, "loop_slices", 6},
      {"in_loop.p.chroma_rdoq", &s.in_loop[1].chroma_rdoq, kRule15, &s.has_in_loop, "loop_slices", 7},
      {"in_loop.i.power", &s.in_loop[2].power, kRule12, &s.has_in_loop, "loop_slices", 8},
      {"in_loop.i.scale", &s.in_loop[2].scale, kRule13, &s.has_in_loop, "loop_slices", 9},
      {"in_loop.i.rdoq", &s.in_loop[2].rdoq, kRule14, &s.has_in_loop, "loop_slices", 10},
      {"in_loop.i.chroma_rdoq", &s.in_loop[2].chroma_rdoq, kRule15, &s.has_in_loop, "loop_slices", 11},
      {"jnd_suppression", &s.has_suppression, kRule11, nullptr, "", 0},
      {"jnd_suppression.model", &s.suppression.model, kRule16, &s.has_suppression, "jnd_suppression", 0},
      {"jnd_suppression.rule", &s.suppression.rule, kRule17, &s.has_suppression, "jnd_suppression", 1},
      {"jnd_suppression.strength", &s.suppression.strength, kRule18, &s.has_suppression, "jnd_suppression", 2},
      {"jnd_suppression.pixels_per_degree", &s.suppression.pixels_per_degree, kRule19, &s.has_suppression, "jnd_suppression", 3},
      {"jnd_suppression.viewing_distance", &s.suppression.viewing_distance, kRule20, &s.has_suppression, "jnd_suppression", 4},
      {"jnd_suppression.distortion", &s.suppression.distortion, kRule21, &s.has_suppression, "jnd_suppression", 5},
      {"jnd_suppression.lambda_from", &s.suppression.lambda_from, kRule22, &s.has_suppression, "jnd_suppression", 6},
      {"encoder_options.x264", &s.encoder_options.x264, kRule23, nullptr, "", 0},
      {"encoder_options.x265", &s.encoder_options.x265, kRule23, nullptr, "", 0},
      {"encoder_options.svtav1", &s.encoder_options.svtav1, kRule23, nullptr, "", 0},
  }};
}

}
