// Sequential simulation, one realisation a lane: a point is the weighted sum of its neighbours, plus its own noise.
// modules/ostkim/internal/simulate/random.go has the same generator.
#include "common.h"

typedef VECTOR(uint) vuint;
#define convert_vreal PASTE(convert_, VECTOR(REAL))

// cos(2 pi v) for v from 0 to 1, by the sine's Taylor series. The library's cos takes a quarter of a CPU's sweep.
INLINE vreal cos_of_turn(const vreal v) {
  const vreal angle = R(6.283185307179586) * (fabs(v - R(0.5)) - R(0.25)), squared = angle * angle;
  vreal sum = 1;
#pragma unroll
  for (int n = DOUBLE ? 18 : 12; n > 0; n -= 2) sum = R(1.0) - sum * (squared * (R(1.0) / (n * (n + 1))));
  return angle * sum;
}

// Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror and Shaw 2011), then Box and Muller's transform.
// A uniform number has 23 bits and a half, so that it is the same in both precisions.
INLINE vreal normal(const uint seed, const uint layer, const uint target, const vuint realisation) {
  const uint key[3] = {seed, layer, seed ^ layer ^ 0x1BD11BDAu};
  const uint turns[8] = {13, 15, 26, 6, 17, 29, 16, 24};
  vuint a = target + key[0], b = realisation + key[1];
#pragma unroll
  for (int round = 0; round < 20; round++) {
    a += b;
    b = rotate(b, (vuint)turns[round % 8]) ^ a;
    if (round % 4 == 3) {
      const uint injection = round / 4 + 1;
      a += key[injection % 3];
      b += key[(injection + 1) % 3] + injection;
    }
  }
  const vreal u = (convert_vreal(a >> 9) + R(0.5)) * R(0x1p-23), v = (convert_vreal(b >> 9) + R(0.5)) * R(0x1p-23);
  return sqrt(R(-2.0) * log(u)) * cos_of_turn(v);
}

// `field` holds vector k of point p at p * point_stride + k * vector_stride. The data are the first points.

// Sets the data's points to minus their drift, under each realisation's error in its coefficients.
// `coefficients` holds all the realisations of one term, then of the next.
KERNEL start(FIRST_ITEM, const int observations, const int vectors, const int terms, const __global real *drift,
             const __global real *coefficients, const int point_stride, const int vector_stride, __global vreal *field) {
  const int point = ITEM / vectors, k = ITEM % vectors;
  if (point >= observations) return;
  vreal sum = 0;
  for (int term = 0; term < terms; term++) {
    sum -= drift[(size_t)point * terms + term] * load_lanes(coefficients + (term * vectors + k) * WIDTH);
  }
  field[(size_t)point * point_stride + (size_t)k * vector_stride] = sum;
}

// Draws the rows order[first] to order[end - 1]. A work-item takes `run` of them in turn, for one vector. Rows of
// different work-items must not depend on each other.
KERNEL sweep(FIRST_ITEM, const int first, const int end, const int run, const __global int *order, const int observations,
             const int width, const __global int *neighbours, const __global real *weights, const __global real *deviations,
             const __global int *targets, const int seed, const int layer, const int first_realisation, const int vectors,
             const int point_stride, const int vector_stride, __global vreal *field) {
  const int from = first + ITEM / vectors * run, k = ITEM % vectors;
  const uint lanes[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const vuint realisation = load_lanes(lanes) + (uint)(first_realisation + k * WIDTH);
  field += (size_t)k * vector_stride;
  for (int i = from; i < from + run && i < end; i++) {
    const int row = order[i];
    const __global int *near = neighbours + (size_t)row * width;
    const __global real *weight = weights + (size_t)row * width;
    // A CPU fetches a later row's neighbours while it sums this one's.
    const __global int *later = neighbours + (size_t)order[run > 1 && i + 2 < end ? i + 2 : i] * width;
    vreal even = deviations[row] * normal(seed, layer, targets[row], realisation), odd = 0;
    // Two sums halve the chain of dependent additions. -1 fills a short row.
    for (int j = 0; j < width && near[j] >= 0; j += 2) {
      FETCH_AHEAD(field + (long)later[j] * point_stride);
      even += weight[j] * field[(size_t)near[j] * point_stride];
      if (j + 1 == width || near[j + 1] < 0) break;
      FETCH_AHEAD(field + (long)later[j + 1] * point_stride);
      odd += weight[j + 1] * field[(size_t)near[j + 1] * point_stride];
    }
    field[(size_t)(observations + row) * point_stride] = even + odd;
  }
}
