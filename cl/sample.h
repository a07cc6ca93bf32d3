// The sums of a sample variogram. Lanes hold the partners of one observation.
#include "common.h"

// A distance on the edge of a bin belongs to the lower one, whatever its rounding.
#if DOUBLE
#define EDGE_SLACK 1e-11
#else
#define EDGE_SLACK 1e-6f
#endif

// The offsets from one wide to WIDTH consecutive ones.
INLINE vreal offsets_from(const wide origin, __global const wide *to) {
#if DOUBLE
  return load_lanes(to) - origin;
#elif WIDTH == 1
  return difference(*to, origin);
#else
  __global const float *halves = (__global const float *)to;
  const vreal front = load_lanes(halves), back = load_lanes(halves + WIDTH);
  return ((vreal)(front.even, back.even) - origin.x) + ((vreal)(front.odd, back.odd) - origin.y);
#endif
}

// 0 for north, 1 for north-east, 2 for east and 3 for south-east.
INLINE vreal compass_direction(const vreal east, const vreal north) {
  const real half_sector = R(0.41421356237309503); // tan 22.5 degrees
  const vreal diagonal = east * north > 0 ? (vreal)1 : (vreal)3;
  return fabs(east) <= half_sector * fabs(north) ? (vreal)0 : fabs(north) <= half_sector * fabs(east) ? (vreal)2 : diagonal;
}

// Each item sums the pairs of its rectangles into tallies of its own, so there are no atomics and the result is
// the same in every run. A tally is (pairs, distances, durations, squared differences less the known noise).
// The class after the last takes the pairs beyond the cutoff, which spares a branch that cannot be predicted.
KERNEL tally_pairs(FIRST_ITEM, const int items, __global const int *first_rectangle, __global const int4 *rectangles,
                   const int stride, __global const wide *places, const int layers, __global const real *values,
                   __global const real *noise, const real per_width, const int bins, const int directions,
                   __global PASTE(REAL, 4) *tallies) {
  if (ITEM >= items) return;
  const int classes = (bins + 1) * directions;
  __global PASTE(REAL, 4) *own = tallies + ITEM * (classes + 1);
  for (int c = 0; c <= classes; c++) own[c] = 0;
  __global const wide *x = places, *y = x + stride, *z = y + stride, *time = z + stride;

  for (int r = first_rectangle[ITEM]; r < first_rectangle[ITEM + 1]; r++) {
    const int4 corners = rectangles[r];
    for (int i = corners.s0; i < corners.s1; i++) {
      for (int j = max(corners.s2, i + 1); j < corners.s3; j += WIDTH) {
        const vreal east = offsets_from(x[i], x + j), north = offsets_from(y[i], y + j), up = offsets_from(z[i], z + j);
        const vreal distance = sqrt(east * east + north * north + up * up);
        const vreal bin = ceil(distance * (per_width * (1 - EDGE_SLACK)));
        vreal slot = bin, squares = -noise[i] - load_lanes(noise + j);
        if (directions > 1) slot += compass_direction(east, north) * (real)(bins + 1);
        slot = bin <= (real)bins ? slot : (vreal)classes;
        for (int layer = 0; layer < layers; layer++) {
          __global const real *column = values + (size_t)layer * stride;
          const vreal change = load_lanes(column + j) - column[i];
          squares += change * change;
        }
        real lanes[4][WIDTH];
        store_lanes(slot, lanes[0]);
        store_lanes(distance, lanes[1]);
        store_lanes(offsets_from(time[i], time + j), lanes[2]);
        store_lanes(squares, lanes[3]);
        for (int l = 0; l < min(WIDTH, corners.s3 - j); l++) {
          own[(int)lanes[0][l]] += (PASTE(REAL, 4))(1, lanes[1][l], lanes[2][l], lanes[3][l]);
        }
      }
    }
  }
}
