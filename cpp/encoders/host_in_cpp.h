/* What the adapters in C++ share. C++98, without exceptions. */
#ifndef MDVSVM_HOST_IN_CPP_H
#define MDVSVM_HOST_IN_CPP_H

#include "../include/mdvsvm_host.h"

namespace mdvsvm {

/* Frees what it holds when the encoder's object that has it as a member goes. */
template <class Object, void (*Free)(Object*)>
struct Holder {
  Holder() : held(0) {}
  ~Holder() { Free(held); }
  operator Object*() const { return held; }

  Object* held;

 private:
  Holder(const Holder&);
  void operator=(const Holder&);
};

typedef Holder<mdvsvm_host, mdvsvm_host_close> HeldHost;
typedef Holder<mdvsvm_suppressor, mdvsvm_suppressor_destroy> HeldSuppressor;

/* What a picture's decisions are made with. All is null in an encoder without masks. */
struct Decisions {
  Decisions() : loop(0), suppressor(0), has_jnd_distortion(false) {}
  Decisions(const mdvsvm_host* host, const mdvsvm_suppressor* of_picture)
      : loop(mdvsvm_host_loop(host)), suppressor(of_picture),
        has_jnd_distortion(mdvsvm_host_uses(host, MDVSVM_USES_JND_DISTORTION) != 0) {}

  bool has_distortion() const { return loop || has_jnd_distortion; }

  uint64_t distortion(int slice_type, int x, int y, int size, const uint8_t* a, ptrdiff_t a_stride,
                      const uint8_t* b, ptrdiff_t b_stride) const {
    if (loop) return mdvsvm_distortion_8(loop, slice_type, size, a, a_stride, b, b_stride);
    return mdvsvm_visible_error_8(suppressor, x, y, size, size, a, a_stride, b, b_stride);
  }

  /* For samples of 16 bits, signed or not. */
  uint64_t distortion(int slice_type, int x, int y, int size, const void* first, ptrdiff_t a_stride,
                      const void* second, ptrdiff_t b_stride) const {
    const int16_t *a = static_cast<const int16_t*>(first), *b = static_cast<const int16_t*>(second);
    if (loop) return mdvsvm_distortion_16(loop, slice_type, size, a, a_stride, b, b_stride);
    return mdvsvm_visible_error_16(suppressor, x, y, size, size, a, a_stride, b, b_stride);
  }

  const uint32_t* rdoq_weights(int slice_type, bool is_intra, bool is_luma, int size) const {
    return loop ? mdvsvm_rdoq_weights(loop, slice_type, is_intra, is_luma, size) : 0;
  }

  const mdvsvm_loop* loop;
  const mdvsvm_suppressor* suppressor;
  bool has_jnd_distortion;
};

}  // namespace mdvsvm
#endif
