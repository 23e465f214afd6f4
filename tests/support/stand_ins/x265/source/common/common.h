#pragma once
#include <stdint.h>

#include <cstdio>
#include <string>

#define X265_DEPTH 8
#define PARAM_NS
enum { WIDTH = 96, HEIGHT = 64, TEXT_LUMA = 0, MLS_CG_SIZE = 4 };
typedef uint32_t sse_t;
const uint8_t g_zscanToPelX[] = {0, 16}, g_zscanToPelY[] = {0, 32};

struct Param {
  int bLossless, rdoqLevel, minCUSize, maxCUSize;
  struct {
    int aqMode, hevcAq, qgSize;
    double aqStrength;
  } rc;
  int bEnableTransformSkip, fpsNum, fpsDenom;
};
struct Picture {
  uint8_t* m_picOrg[1];
  int m_picWidth, m_picHeight, m_stride;
};
class Frame;
class Slice;
struct Unit {
  Slice* m_slice;
  Param* m_encData;
  unsigned m_cuPelX, m_cuPelY;
  bool isIntra(int) const { return true; }
};

void show_offsets(Frame* frame);
void show_distortions(const Unit& cu, const uint8_t* luma);
void show_suppression(const Unit& cu);
void show_rdoq(const Unit& cu);
