// One large kriging system: its Cholesky factor, and the variance of targets, both as blocked matrix products.
//
// The factor is stored in panels of PANEL rows, each [column][row] and as long as its last row. Its first
// `increments` rows, padded with the identity to whole panels, have positive pivots. The drift's rows follow, and
// factor the negative of what is left of them. `size` counts all rows, in whole panels.
#include "targets.h"

// A work-item sums STREAMS vectors of rows or targets by DEPTH columns, which fills a processor's registers.
// A GPU takes one, since it is short of work-items.
#define STREAMS (WIDTH == 1 ? 1 : 3)
#define DEPTH (WIDTH == 1 || WIDTH * sizeof(real) == 64 ? 8 : 4)

INLINE size_t entry(const int row, const int column) {
  const size_t panel = row / PANEL;
  return (panel * (panel + 1) / 2 * PANEL + column) * PANEL + row % PANEL;
}

#define VECTOR_AT(pointer) (*(__global vreal *)(pointer))

typedef struct {
  __global real *at[STREAMS]; // column 0 of each vector
  int stride;                 // between columns
} vectors;

// Subtracts the products of some vectors and the rows of the factor from `row` on, over the columns [from, to).
INLINE void eliminate(vreal sums[][STREAMS], const vectors *v, const __global real *factor, const int row,
                      const int from, const int to) {
  const __global real *rows = factor + entry(row, from);
  for (size_t k = from; k < to; k++, rows += PANEL) {
    vreal column[STREAMS];
    FETCH_AHEAD(rows + 48 * PANEL); // the factor streams from the last cache
    EACH(s, STREAMS) column[s] = VECTOR_AT(v->at[s] + k * v->stride);
    EACH(i, DEPTH) EACH(s, STREAMS) sums[i][s] -= rows[i] * column[s];
  }
}

// The same over [from, to), but changing sign where the drift's rows begin.
INLINE void eliminate_signed(vreal sums[][STREAMS], const vectors *v, const __global real *factor, const int row,
                             const int from, const int to, const int increments) {
  eliminate(sums, v, factor, row, from, to < increments ? to : increments);
  if (!DRIFTS || row < increments) return;
  EACH(i, DEPTH) EACH(s, STREAMS) sums[i][s] = -sums[i][s];
  eliminate(sums, v, factor, row, increments, to);
}

// Ends a forward substitution with the factor's diagonal block at `row`.
INLINE void substitute(vreal sums[][STREAMS], const __global real *factor, const int row) {
  const __global real *block = factor + entry(row, row);
  EACH(i, DEPTH) {
    UP_TO(DEPTH, k, i) EACH(s, STREAMS) sums[i][s] -= block[k * PANEL + i] * sums[k][s];
    const real inverse = R(1.0) / block[i * PANEL + i];
    EACH(s, STREAMS) sums[i][s] *= inverse;
  }
}

// An observation is its place, with its time counted from a given one, then its t, its noise, and its drift less
// the reference's. Observation 0 is the reference, and keeps the excess of TO_T and its own drift.
#define OBSERVATION(i) (observations + (size_t)(i) * (PLACE + 2 + DRIFTS))
#define TO_REFERENCE PLACE
#define NOISE (PLACE + 1)
#define DRIFT (PLACE + 2)

// A work-item writes `section` columns of one vector of rows of the matrix. `absent` has a bit for each secondary
// variable with no observation, and so no constraint.
KERNEL fill(FIRST_ITEM, const int size, const int section, const int increments, const int count, const int absent,
            const __global real *observations, __global real *factor, MODEL_PARAMETERS) {
  const int first = ITEM % (size / WIDTH) * WIDTH, length = (first / PANEL + 1) * PANEL;
  const int from = ITEM / (size / WIDTH) * section, to = from + section < length ? from + section : length;
  if (from >= to) return;
  lanes row, to_reference;
  place own;
  EACH_LANE row.lane[l] = first + l;
  EACH(part, PLACE + 1) {
    EACH_LANE to_reference.lane[l] = OBSERVATION(first + l + 1 < count ? first + l + 1 : 0)[part];
    if (part < PLACE) own.part[part] = to_reference.all;
  }
  for (int k = from; k < to; k++) {
    lanes value = {row.all == (real)k ? (vreal)(k < increments ? 1 : -1) : (vreal)0};
    if (first >= increments) {
      EACH_LANE if (first + l - increments < DRIFTS && !(absent >> (first + l - increments) & 1)) {
        value.lane[l] = k + 1 < count ? OBSERVATION(k + 1)[DRIFT + first + l - increments] : 0;
      }
    } else if (k + 1 < count) {
      const place other = broadcast(OBSERVATION(k + 1));
      vreal gamma = between_observations(MODEL, &own, &other);
      const vreal noise = OBSERVATION(k + 1)[NOISE];
      if (NOISY) gamma -= row.all == (real)k ? noise : (vreal)0;
      value.all = row.all < (real)(count - 1) ? to_reference.all + OBSERVATION(k + 1)[TO_REFERENCE] - gamma : value.all;
    }
    VECTOR_AT(factor + entry(first, k)) = value.all;
  }
}

// The vectors of rows of one tile of those from `first` on. Neighbouring work-items of a GPU get neighbouring rows.
// A row past the end is -1, and reads as the last.
INLINE vectors rows_of(__global real *factor, const int size, const int first, const int tile, int *rows) {
  vectors v;
  v.stride = PANEL;
  EACH(s, STREAMS) {
    const int row = first + ((tile / GROUP * STREAMS + s) * GROUP + tile % GROUP) * WIDTH;
    rows[s] = row < size ? row : -1;
    v.at[s] = factor + entry(row < size ? row : size - WIDTH, 0);
  }
  return v;
}

// Subtracts all columns before `from` from the columns [from, to). A work-item takes DEPTH columns of a tile.
KERNEL update(FIRST_ITEM, const int size, const int increments, const int from, const int to, __global real *factor) {
  const int blocks = (to - from) / DEPTH, column = from + ITEM / GROUP % blocks * DEPTH;
  int rows[STREAMS];
  const vectors v = rows_of(factor, size, column / PANEL * PANEL, ITEM / GROUP / blocks * GROUP + ITEM % GROUP, rows);
  if (rows[0] < 0) return;
  vreal sums[DEPTH][STREAMS];
  EACH(i, DEPTH) EACH(s, STREAMS) sums[i][s] = rows[s] < 0 ? (vreal)0 : VECTOR_AT(v.at[s] + (column + i) * PANEL);
  eliminate_signed(sums, &v, factor, column, 0, from, increments);
  EACH(s, STREAMS) if (rows[s] >= 0) EACH(i, DEPTH) VECTOR_AT(v.at[s] + (column + i) * PANEL) = sums[i][s];
}

// Factors the updated diagonal block [from, to), in one work-group.
KERNEL pivot(FIRST_ITEM, const int from, const int to, __global real *factor) {
  for (int column = from; column < to; column++) {
    const __global real *own = factor + entry(column, 0);
    for (int row = column + ITEM; row < to; row += GROUP) {
      __global real *other = factor + entry(row, 0);
      real rest = other[column * PANEL];
      for (int k = from; k < column; k++) rest -= other[k * PANEL] * own[k * PANEL];
      other[column * PANEL] = rest;
    }
    barrier(CLK_GLOBAL_MEM_FENCE);
    const real root = sqrt(own[column * PANEL]);
    barrier(CLK_GLOBAL_MEM_FENCE);
    for (int row = column + ITEM; row < to; row += GROUP) factor[entry(row, column)] /= root;
    barrier(CLK_GLOBAL_MEM_FENCE);
  }
}

// Finishes the columns [from, to) below their diagonal block. A work-item takes a tile.
KERNEL finish(FIRST_ITEM, const int size, const int from, const int to, __global real *factor) {
  int rows[STREAMS];
  vectors v = rows_of(factor, size, to, ITEM, rows);
  if (rows[0] < 0) return;
  EACH(s, STREAMS) if (rows[s] < 0) v.at[s] = v.at[0];
  for (int column = from; column < to; column += DEPTH) {
    vreal sums[DEPTH][STREAMS];
    EACH(i, DEPTH) EACH(s, STREAMS) sums[i][s] = VECTOR_AT(v.at[s] + (column + i) * PANEL);
    eliminate(sums, &v, factor, column, from, column);
    substitute(sums, factor, column);
    EACH(i, DEPTH) EACH(s, STREAMS) VECTOR_AT(v.at[s] + (column + i) * PANEL) = sums[i][s];
  }
}

// Writes the rows [from, to) of the right-hand sides of one vector of targets, and returns their semivariance to the
// reference.
INLINE vreal fill_sides(__global real *side, const int stride, const int from, const int to, const int increments,
                        const int count, const __global real *observations, const int *numbers, MODEL_PARAMETERS,
                        TILE_PARAMETERS) {
  const target t = read_target(TILE, numbers);
  const place reference = broadcast(OBSERVATION(0));
  const vreal to_reference = TO_T(from_target(MODEL, &t, &reference, true), OBSERVATION(0)[TO_REFERENCE]);
  size_t k = from;
  for (; k < to && k + 1 < count; k++) {
    const place p = broadcast(OBSERVATION(k + 1));
    VECTOR_AT(side + k * stride) = OBSERVATION(k + 1)[TO_REFERENCE] + to_reference - from_target(MODEL, &t, &p, true);
  }
  for (; k < to; k++) {
    const int d = k - increments;
    VECTOR_AT(side + k * stride) = d >= 0 && d < DRIFTS ? read_drift(TILE, numbers, d) - OBSERVATION(0)[DRIFT + d] : (vreal)0;
  }
  return to_reference;
}

// The variance of the members [begin, end). A work-item takes every `items`-th tile of them. With `unit` set a
// member is instead a row, and gets minus that diagonal entry of the matrix's inverse, for cross-validation.
// A launch takes the factor's rows [from, to): all of them, unless each work-item has just one tile.
KERNEL variance(FIRST_ITEM, const int items, const int begin, const int end, const int unit, const int from, const int to,
                const int size, const int increments, const int count, const __global real *observations,
                const __global real *restrict factor, __global real *restrict memory, const int column,
                MODEL_PARAMETERS, TILE_PARAMETERS) {
  if (ITEM >= items) return;
  vectors v;
  v.stride = STREAMS * GROUP * WIDTH;
  EACH(s, STREAMS) v.at[s] = memory + (size_t)(ITEM / GROUP) * size * v.stride + (s * GROUP + ITEM % GROUP) * WIDTH;
  for (int first = begin + ITEM * STREAMS * WIDTH; first < end; first += items * STREAMS * WIDTH) {
    const int start = unit ? members[first] / DEPTH * DEPTH : 0; // a unit vector is 0 before its row
    int numbers[STREAMS][WIDTH];
    vreal total[STREAMS];
#pragma unroll 1
    for (int s = 0; s < STREAMS; s++) {
      __global real *side = v.at[0] + s * GROUP * WIDTH;
      lanes row;
      EACH_LANE row.lane[l] = numbers[s][l] = members[first + s * WIDTH + l < end ? first + s * WIDTH + l : first];
      total[s] = unit ? (vreal)0 : R(2.0) * fill_sides(side, v.stride, from, to, increments, count, observations, numbers[s], MODEL, TILE);
      if (from > 0) total[s] = read_result(TILE, numbers[s], column);
      for (size_t k = start > from ? start : from; unit && k < to; k++) {
        VECTOR_AT(side + k * v.stride) = row.all == (real)k ? (vreal)1 : (vreal)0;
      }
    }
    for (int row = start > from ? start : from; row < to; row += DEPTH) {
      vreal sums[DEPTH][STREAMS];
      EACH(i, DEPTH) EACH(s, STREAMS) sums[i][s] = VECTOR_AT(v.at[s] + (size_t)(row + i) * v.stride);
      eliminate_signed(sums, &v, factor, row, start, row, increments);
      substitute(sums, factor, row);
      EACH(s, STREAMS) {
        vreal squares = 0;
        EACH(i, DEPTH) {
          VECTOR_AT(v.at[s] + (size_t)(row + i) * v.stride) = sums[i][s];
          squares += sums[i][s] * sums[i][s];
        }
        total[s] += row < increments ? -squares : squares;
      }
    }
    for (int s = 0; s < STREAMS; s++) write_result(TILE, numbers[s], column, total[s]);
  }
}
