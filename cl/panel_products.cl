// The matrix products of kriging from stations over time. A work-item sums DEPTH rows of its vectors, which fills
// its registers. Consecutive work-items share a strip, so that it stays in the cache.
#include "panel.h"

// Stores a vector in a plain row, which may end within it.
INLINE void store_within(const vreal value, __global real *row, const int column, const int columns) {
  if (column + WIDTH <= columns) {
    store_lanes(value, row + column);
    return;
  }
  real parts[WIDTH];
  store_lanes(value, parts);
  EACH(l, WIDTH) if (column + l < columns) row[column + l] = parts[l];
}

// Multiplies plain rows by strips. The result is in strips if `in_strips` is set, and otherwise in plain rows.
KERNEL multiply(FIRST_ITEM, const int rows, const int inner, const int columns, const int in_strips,
                const __global real *restrict left, const __global real *restrict right, __global real *restrict result) {
  const int blocks = (rows + DEPTH - 1) / DEPTH, strip = ITEM / LANES / blocks, first = ITEM / LANES % blocks * DEPTH;
  if (strip * STRIP >= columns) return;
  const __global real *row[DEPTH];
  vreal sums[DEPTH][STREAMS];
  EACH(i, DEPTH) {
    row[i] = left + (size_t)(first + i < rows ? first + i : first) * inner;
    EACH(s, STREAMS) sums[i][s] = 0;
  }
  right += strip_row(strip, inner, 0);
  for (size_t k = 0; k < inner; k++, right += STRIP) {
    vreal entries[STREAMS];
    EACH(s, STREAMS) entries[s] = *(const __global vreal *)(right + IN_STRIP(s));
    EACH(i, DEPTH) EACH(s, STREAMS) sums[i][s] += row[i][k] * entries[s];
  }
  EACH(i, DEPTH) if (first + i < rows) EACH(s, STREAMS) {
    if (in_strips) {
      *(__global vreal *)(result + strip_row(strip, rows, first + i) + IN_STRIP(s)) = sums[i][s];
    } else {
      store_within(sums[i][s], result + (size_t)(first + i) * columns, strip * STRIP + IN_STRIP(s), columns);
    }
  }
}

#if WIDTH == 1
// As multiply, for products too small to fill a GPU with its tiles: a work-item sums one entry.
// It leaves the spare columns of the last strip as they are.
KERNEL multiply_entries(FIRST_ITEM, const int rows, const int inner, const int columns, const int in_strips,
                        const __global real *restrict left, const __global real *restrict right, __global real *restrict result) {
  const int row = ITEM / columns, column = ITEM % columns;
  if (row >= rows) return;
  left += (size_t)row * inner;
  right += strip_row(column / STRIP, inner, 0) + column % STRIP;
  real sum = 0;
  for (size_t k = 0; k < inner; k++) sum += left[k] * right[k * STRIP];
  result[in_strips ? strip_row(column / STRIP, rows, row) + column % STRIP : ITEM] = sum;
}
#endif

// Squares each entry. A work-item takes a row of its vectors.
KERNEL square(FIRST_ITEM, const int strip_rows, __global real *matrix) {
  if (ITEM / LANES >= strip_rows) return;
  EACH(s, STREAMS) {
    __global vreal *entry = (__global vreal *)(matrix + (size_t)(ITEM / LANES) * STRIP + IN_STRIP(s));
    *entry *= *entry;
  }
}

// What the gaps add to the variance: the squared length of a triangular root times the weights of some stations.
// `weights` has a row for each band and station. For each time, `starts` gives its first member and its first real:
// the members' share of each band, then the root in blocks of DEPTH rows, each [column][row] up to its diagonal.
// A launch takes the roots' rows from `first_row`, a multiple of DEPTH, up to `end_row`.
KERNEL gaps(FIRST_ITEM, const int times, const int columns, const int stations, const int bands, const int first_row, const int end_row,
            const __global int *starts, const __global int *members, const __global real *restrict reals,
            const __global real *restrict weights, __global real *restrict result) {
  const int strip = ITEM / LANES / times, time = ITEM / LANES % times;
  if (strip * STRIP >= columns) return;
  const int count = starts[2 * time + 2] - starts[2 * time];
  const __global real *shares = reals + starts[2 * time + 1], *root = shares + count * bands;
  members += starts[2 * time];
  weights += strip_row(strip, bands * stations, 0);
  vreal total[STREAMS];
  EACH(s, STREAMS) total[s] = 0;
  root += (size_t)first_row * (first_row + DEPTH) / 2;
  for (int first = first_row; first < count && first < end_row; first += DEPTH) {
    vreal sums[DEPTH][STREAMS];
    EACH(i, DEPTH) EACH(s, STREAMS) sums[i][s] = 0;
    const int end = first + DEPTH < count ? first + DEPTH : count;
    for (int k = 0; k < end; k++, root += DEPTH) {
      const __global real *row = weights + (size_t)members[k] * STRIP;
      vreal entries[STREAMS];
      EACH(s, STREAMS) entries[s] = shares[k * bands] * *(const __global vreal *)(row + IN_STRIP(s));
      for (int band = 1; band < bands; band++) {
        row += (size_t)stations * STRIP;
        EACH(s, STREAMS) entries[s] += shares[k * bands + band] * *(const __global vreal *)(row + IN_STRIP(s));
      }
      EACH(i, DEPTH) EACH(s, STREAMS) sums[i][s] += root[i] * entries[s];
    }
    EACH(i, DEPTH) EACH(s, STREAMS) total[s] += sums[i][s] * sums[i][s];
  }
  EACH(s, STREAMS) store_within(total[s], result + (size_t)time * columns, strip * STRIP + IN_STRIP(s), columns);
}
