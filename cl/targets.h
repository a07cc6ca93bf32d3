// Moves a tile's targets into lanes, and their results out. `fields` holds, for each coordinate, each of the DRIFTS
// and each component of a block's sides, one wide a target. For a planar grid, `grid_columns` wide, it holds instead
// one x a column and one y a row. `results` holds one real a target for each column, and then for the variance.
#include "variogram.h"

#define TILE_PARAMETERS \
  const int tile_size, const int grid_columns, const __global int *members, const __global real *fields, __global real *results
#define TILE tile_size, grid_columns, members, fields, results

typedef union {
  vreal all;
  real lane[WIDTH];
} lanes;

#define EACH_LANE EACH(l, WIDTH)

INLINE vreal read_field(TILE_PARAMETERS, const int *numbers, const int field, const int part) {
  const size_t start = grid_columns ? grid_columns + tile_size / grid_columns + (size_t)(field - 2) * tile_size : (size_t)field * tile_size;
  lanes v;
  EACH_LANE v.lane[l] = fields[(start + numbers[l]) * PARTS + part];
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
  if (AXES == 2 && grid_columns) {
    lanes parts[LAG];
    EACH_LANE {
      const uint row = (uint)numbers[l] / (uint)grid_columns, column = numbers[l] - row * grid_columns;
      EACH(i, 2 * PARTS) parts[i].lane[l] = fields[(i < PARTS ? column : grid_columns + row) * PARTS + i % PARTS];
    }
    EACH(i, 2 * PARTS) t.at.part[i] = parts[i].all;
  } else {
    EACH(i, LAG) t.at.part[i] = read_field(TILE, numbers, i / PARTS, i % PARTS);
  }
  t.at.part[LAG] = 0;
  EACH(side, BLOCK) EACH(i, AXES) t.sides[side][i] = read_field(TILE, numbers, (1 + side) * AXES + DRIFTS + i, 0);
  return t;
}

// Drift is centred on the host, so its leading part is enough.
INLINE vreal read_drift(TILE_PARAMETERS, const int *numbers, const int drift) {
  return read_field(TILE, numbers, AXES + drift, 0);
}

// Turns a semivariance to the reference into t of modules/ostkim/internal/krige/doc.go. `excess` is half the reference's noise, or
// half the sill where the reference is a known mean.
#define TO_T(gamma, excess) (KNOWN_MEAN ? (vreal)(excess) : NOISY ? (gamma) + (excess) : (gamma))

// The same place in every lane.
INLINE place broadcast(const __global real *parts) {
  place p;
#pragma unroll
  for (int i = 0; i < PLACE; i++) p.part[i] = parts[i];
  return p;
}
