#pragma once
#include <stdint.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#define X265_DEPTH 8
#define X265_NS
enum { WIDTH = 96, HEIGHT = 64, TEXT_LUMA = 0, MLS_CG_SIZE = 4 };
typedef uint32_t sse_t;
const uint8_t g_zscanToPelX[] = {0, 16}, g_zscanToPelY[] = {0, 32};

struct x265_param;
struct x265_zone {
  x265_param* zoneParam;
};
struct x265_param {
  int bLossless, rdoqLevel, bEmitHDRSEI, bSsimRd, bEnableRdRefine, bEnableTransformSkip;
  uint32_t minCUSize, maxCUSize, fpsNum, fpsDenom;
  double psyRd, psyRdoq;
  const char *scalingLists, *analysisLoad;
  struct {
    int aqMode, hevcAq, cuTree, qp;
    uint32_t qgSize;
    double aqStrength;
    int zonefileCount;
    x265_zone* zones;
  } rc;
  int bResetZoneConfig;
};
enum { X265_PARAM_BAD_NAME = -1, X265_PARAM_BAD_VALUE = -2 };
inline void* x265_malloc(size_t size) { return std::malloc(size); }
inline void x265_free(void* memory) { std::free(memory); }
struct Picture {
  uint8_t* m_picOrg[1];
  int m_picWidth, m_picHeight, m_stride;
};
class Frame;
class Slice;
struct Unit {
  Slice* m_slice;
  x265_param* m_encData;
  unsigned m_cuPelX, m_cuPelY;
  bool isIntra(int) const { return true; }
};

void show_offsets(Frame* frame, const x265_param* param);
void show_distortions(const Unit& cu, const uint8_t* luma);
void show_suppression(const Unit& cu);
void show_rdoq(const Unit& cu);
