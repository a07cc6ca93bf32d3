// Moves a tile's targets into lanes, and their results out. `fields` holds, for each coordinate, each of the DRIFTS
// and each component of a block's sides, one wide a target. `results` holds one real a target for each column,
// and then for the variance.
#include "variogram.h"

#define TILE_PARAMETERS \
  const int tile_size, const __global int *members, const __global real *fields, __global real *results
#define TILE tile_size, members, fields, results

typedef union {
  vreal all;
  real lane[WIDTH];
} lanes;

#define EACH_LANE EACH(l, WIDTH)

INLINE vreal read_field(TILE_PARAMETERS, const int *numbers, const int field, const int part) {
  lanes v;
  EACH_LANE v.lane[l] = fields[((size_t)field * tile_size + numbers[l]) * PARTS + part];
  return v.all;
}

INLINE void write_result(TILE_PARAMETERS, const int *numbers, const int column, const vreal value) {
  const lanes v = {value};
  EACH_LANE results[(size_t)column * tile_size + numbers[l]] = v.lane[l];
}

INLINE vreal read_result(TILE_PARAMETERS, const int *numbers, const int column) {
  lanes v;
  EACH_LANE v.lane[l] = results[(size_t)column * tile_size + numbers[l]];
  return v.all;
}

INLINE target read_target(TILE_PARAMETERS, const int *numbers) {
  target t;
#pragma unroll
  for (int i = 0; i < LAG; i++) t.at.part[i] = read_field(TILE, numbers, i / PARTS, i % PARTS);
  t.at.part[LAG] = 0;
#if BLOCK
#pragma unroll
  for (int i = 0; i < AXES; i++) {
    t.east[i] = read_field(TILE, numbers, AXES + DRIFTS + i, 0);
    t.north[i] = read_field(TILE, numbers, 2 * AXES + DRIFTS + i, 0);
  }
#endif
  return t;
}

// Drift is centred on the host, so its leading part is enough.
INLINE vreal read_drift(TILE_PARAMETERS, const int *numbers, const int drift) {
  return read_field(TILE, numbers, AXES + drift, 0);
}

// The same place in every lane.
INLINE place broadcast(const __global real *parts) {
  place p;
#pragma unroll
  for (int i = 0; i < PLACE; i++) p.part[i] = parts[i];
  return p;
}
