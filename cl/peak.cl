// Multiply-adds with no memory traffic: the device's arithmetic peak, and a test that it computes at all.
#include "common.h"

#define CHAINS 12 // enough independent sums to hide the latency of a multiply-add

// Each lane steps x = x * factor + 1 from CHAINS starting values, and stores the sum of the results.
KERNEL peak(FIRST_ITEM, const int items, const int steps, const real factor, __global real *sums) {
  if (ITEM >= items) return;
  vreal x[CHAINS];
#pragma unroll
  for (int c = 0; c < CHAINS; c++) x[c] = (real)c + factor * (real)(ITEM & 1);
  for (int step = 0; step < steps; step++) {
#pragma unroll
    for (int c = 0; c < CHAINS; c++) x[c] = x[c] * factor + R(1.0);
  }
  vreal sum = 0;
#pragma unroll
  for (int c = 0; c < CHAINS; c++) sum += x[c];
  store_lanes(sum, sums + ITEM * WIDTH);
}
