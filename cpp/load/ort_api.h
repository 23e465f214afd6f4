// The few calls of ONNX Runtime's C interface that the kit makes.
//
// That interface is a table of functions whose places never change. They are called by place, so
// that the library alone is enough: the one in Python's wheel comes without a header.
#pragma once

#include <cstdlib>
#include <memory>
#include <string>

#include "bad_file.h"

#ifdef _WIN32
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace mdvsvm::ort {

// A function's place in the table, and its parameters. Each returns a status, which is null if well.
template <int kPlace, class... Parameters>
struct Call {};

constexpr Call<3, int, const char*, void**> kCreateEnv;
constexpr Call<6, void*> kDisableTelemetryEvents;
constexpr Call<8, void*, const void*, size_t, void*, void**> kCreateSessionFromArray;
constexpr Call<9, void*, void*, const char* const*, void* const*, size_t, const char* const*,
               size_t, void**>
    kRun;
constexpr Call<10, void**> kCreateSessionOptions;
constexpr Call<22, void*, int> kSetSessionLogSeverityLevel;
constexpr Call<24, void*, int> kSetIntraOpNumThreads;
constexpr Call<49, void*, void*, size_t, const int64_t*, size_t, int, void**> kCreateTensorWithData;
constexpr Call<51, void*, void**> kGetTensorMutableData;
constexpr Call<53, void*, size_t*> kGetStringTensorDataLength;
constexpr Call<54, void*, void*, size_t, size_t*, size_t> kGetStringTensorContent;
constexpr Call<60, void*, int*> kGetTensorElementType;
constexpr Call<64, void*, size_t*> kGetTensorShapeElementCount;
constexpr Call<65, void*, void**> kGetTensorTypeAndShape;
constexpr Call<69, int, int, void**> kCreateCpuMemoryInfo;
constexpr int kGetErrorMessage = 2;

// Each is the place of the function that releases such an object.
enum Kind { kEnv = 92, kStatus, kMemoryInfo, kSession, kValue, kShape = 99, kSessionOptions };
enum ElementType { kFloat = 1, kUint8, kInt8, kUint16, kInt16, kInt32, kInt64, kString };
enum { kDouble = 11, kUint32, kUint64 };
constexpr int kOnlyFatal = 4;

using Object = std::unique_ptr<void, void (*)(void*)>;

class Api {
 public:
  // The library stays loaded, as its threads may outlive us.
  explicit Api(const char* library) {
    struct Base {
      const Entry* (*get_api)(uint32_t version);
    };
    const auto get_base = reinterpret_cast<const Base* (*)()>(symbol_of(library, "OrtGetApiBase"));
    if (!get_base || !(table_ = get_base()->get_api(1))) {
      throw BadFile(std::string("needs ONNX Runtime, and ") + library + " is not that");
    }
  }

  template <int kPlace, class... Parameters, class... Arguments>
  void operator()(Call<kPlace, Parameters...>, Arguments... arguments) const {
    if (const Object status = own(kStatus, entry<void*(Parameters...)>(kPlace)(arguments...))) {
      const char* const cause = entry<const char*(void*)>(kGetErrorMessage)(status.get());
      throw BadFile(std::string("cannot be run by ONNX Runtime: ") + cause);
    }
  }

  // For a function whose last parameter takes a new object.
  template <class Function, class... Arguments>
  Object make(Kind kind, Function function, Arguments... arguments) const {
    void* made = nullptr;
    (*this)(function, arguments..., &made);
    return own(kind, made);
  }

 private:
  using Entry = void (*)();

  template <class Signature>
  Signature* entry(int place) const {
    return reinterpret_cast<Signature*>(table_[place]);
  }

  Object own(Kind kind, void* object) const { return {object, entry<void(void*)>(kind)}; }

  // Its official builds report to their maker, unless the variable is set before they are loaded.
  static Entry symbol_of(const char* library, const char* name) {
#ifdef _WIN32
    if (!std::getenv("ORT_DISABLE_TELEMETRY")) _putenv("ORT_DISABLE_TELEMETRY=1");
    const HMODULE opened = LoadLibraryA(library);
    if (!opened) throw BadFile(std::string("needs ONNX Runtime, which is not at ") + library);
    return reinterpret_cast<Entry>(GetProcAddress(opened, name));
#else
    setenv("ORT_DISABLE_TELEMETRY", "1", 0);
    void* const opened = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    if (!opened) throw BadFile(std::string("needs ONNX Runtime, which failed: ") + dlerror());
    return reinterpret_cast<Entry>(dlsym(opened, name));
#endif
  }

  const Entry* table_ = nullptr;
};

}  // namespace mdvsvm::ort
