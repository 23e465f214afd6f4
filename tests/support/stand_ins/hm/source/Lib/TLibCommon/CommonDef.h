#pragma once
#include <cmath>
#include <cstdio>
#include <string>

#define NV_VERSION "16.20"
typedef int Int;
typedef bool Bool;
enum { WIDTH = 96, HEIGHT = 64, CHANNEL_TYPE_LUMA = 0, SCALING_LIST_FILE_READ = 2 };
enum Component { COMPONENT_Y, COMPONENT_CB };
inline bool isLuma(Component component) { return component == COMPONENT_Y; }

// A unit, and its own slice, parameter sets and picture.
struct TComDataCU {
  short luma[HEIGHT * WIDTH];
  int x, y;
  unsigned offset_depth;
  double lambdas[3];
  bool skips_transform;

  TComDataCU* getSlice() { return this; }
  TComDataCU* getSPS() { return this; }
  TComDataCU* getPPS() { return this; }
  TComDataCU* getPic() { return this; }
  TComDataCU* getPicYuvOrg() { return this; }
  short* getAddr(Component) { return luma; }
  int getWidth(Component) { return WIDTH; }
  int getStride(Component) { return WIDTH; }
  int getHeight(Component) { return HEIGHT; }
  int getBitDepth(int) { return 10; }
  int getBitDepths() { return 10; }
  int getSliceType() { return 2; }
  int getPOC() { return 0; }
  int getCtuRsAddr() { return x / 64; }
  int getCUPelX() { return x; }
  int getCUPelY() { return y; }
  int getMaxCUWidth() { return 64; }
  unsigned getMaxCuDQPDepth() { return offset_depth; }
  const double* getLambdas() { return lambdas; }
  bool isIntra(unsigned) { return true; }
  bool getTransformSkip(unsigned, Component) { return skips_transform; }
};

// A transform unit, and its own rectangle.
struct TComTU {
  TComDataCU* unit;
  unsigned x0, y0, width;
  bool is_turned;

  TComDataCU* getCU() { return unit; }
  const TComTU& getRect(Component) { return *this; }
  unsigned GetAbsPartIdxTU() { return 0; }
  bool isNonTransformedResidualRotated(Component) { return is_turned; }
};

struct TComRdCost {
  double lambda;
  void setLambda(double to, int) { lambda = to; }
  unsigned getDistPart(int, const short*, int, const short*, int, unsigned, unsigned, Component) {
    return 7;
  }
};

class TComTrQuant;

struct Coder {
  TComRdCost* m_pcRdCost;
  TComTrQuant* m_pcTrQuant;
  void compressCtu(TComDataCU* unit);
  int xComputeQP(TComDataCU* pcCU, unsigned uiDepth);
  void show_unit(TComDataCU* unit, unsigned depth);
  void show_distortions(TComDataCU* pcCU);
};
