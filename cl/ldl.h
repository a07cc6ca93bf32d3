// L D L' factorisation of small symmetric matrices, one a lane, with sizes in whole fours. A factor is its packed
// lower triangle, with 1 / D on the diagonal. The work-items of a group interleave their memory, so GPUs coalesce.
#include "unroll.h"

typedef __global vreal *scratch;
#define AT(memory, i) (memory)[(i) * GROUP]
#define FROM(memory, i) ((memory) + (i) * GROUP)
#define TRIANGLE(row) ((row) * ((row) + 1) / 2)

// Rows of the factor taken at once: four need the 32 registers that come with 64-byte vectors, or a GPU.
#define STEP (WIDTH == 1 || WIDTH * sizeof(real) == 64 ? 4 : 2)

// Overwrites the first `size` entries of `count` vectors, `stride` apart, with L^-1 times them.
INLINE void forward(const int count, const int step, scratch t, const int stride, scratch factor, const int size) {
  for (int j = 0; j < size; j += step) {
    vreal sums[4][4];
    scratch rows[4];
    UP_TO(4, i, step) {
      rows[i] = FROM(factor, TRIANGLE(j + i));
      UP_TO(4, r, count) sums[i][r] = AT(t, r * stride + j + i);
    }
    for (int k = 0; k < j; k++) {
      UP_TO(4, i, step) UP_TO(4, r, count) sums[i][r] -= AT(rows[i], k) * AT(t, r * stride + k);
    }
    UP_TO(4, i, step) {
      UP_TO(4, k, i) UP_TO(4, r, count) sums[i][r] -= AT(rows[i], j + k) * sums[k][r];
      UP_TO(4, r, count) AT(t, r * stride + j + i) = sums[i][r];
    }
  }
}

OUTLINE void forward_one(scratch t, scratch factor, const int size) { forward(1, 4, t, 0, factor, size); }

OUTLINE void forward_four(scratch t, const int stride, scratch factor, const int size) {
  forward(4, STEP, t, stride, factor, size);
}

// Overwrites L^-1 y with the solution of the whole system.
INLINE void backward(scratch w, scratch factor, const int size) {
  for (int j = 0; j < size; j++) AT(w, j) *= AT(factor, TRIANGLE(j) + j);
  for (int j = size - 4; j >= 0; j -= 4) {
    vreal solved[4];
    EACH(up, 4) {
      const int i = 3 - up;
      solved[i] = AT(w, j + i);
      UP_TO(4, k, up) solved[i] -= AT(factor, TRIANGLE(j + 3 - k) + j + i) * solved[3 - k];
      AT(w, j + i) = solved[i];
    }
    for (int k = 0; k < j; k++) {
      vreal rest = AT(w, k);
      EACH(i, 4) rest -= AT(factor, TRIANGLE(j + i) + k) * solved[i];
      AT(w, k) = rest;
    }
  }
}

// Given four rows of the matrix from `first` on in t, adds them to the factor. Rows from `negative` on must have
// pivots below 0. Returns the least share of its row that a pivot keeps: near 0, the matrix is singular.
INLINE vreal factor_four(scratch t, const int stride, scratch factor, const int first, const int negative) {
  vreal block[4][4], mass[4];
  EACH(r, 4) {
    UP_TO(4, c, r + 1) block[r][c] = AT(t, r * stride + first + c);
    mass[r] = DRIFTS ? (vreal)0 : block[r][r];
  }
  forward_four(t, stride, factor, first);
  for (int k = 0; k < first; k++) {
    const vreal inverse = AT(factor, TRIANGLE(k) + k);
    vreal column[4];
    EACH(r, 4) column[r] = AT(t, r * stride + k);
    EACH(r, 4) {
      const vreal entry = column[r] * inverse;
      AT(factor, TRIANGLE(first + r) + k) = entry;
      UP_TO(4, c, r + 1) block[r][c] -= entry * column[c];
      if (DRIFTS) mass[r] += fabs(entry * column[r]);
    }
  }
  vreal least = 1;
  EACH(k, 4) {
    const vreal inverse = R(1.0) / block[k][k];
    AT(factor, TRIANGLE(first + k) + first + k) = inverse;
    if (DRIFTS) mass[k] += fabs(block[k][k]);
    vreal share = (first + k < negative ? block[k][k] : -block[k][k]) / mass[k];
    share = share > R(0.0) && mass[k] > R(0.0) ? share : (vreal)0;
    least = share < least ? share : least;
    EACH(r, 4) if (r > k) {
      const vreal entry = block[r][k] * inverse;
      AT(factor, TRIANGLE(first + r) + first + k) = entry;
      UP_TO(4, c, r + 1) if (c > k) block[r][c] -= entry * block[c][k];
      if (DRIFTS) mass[r] += fabs(entry * block[r][k]);
    }
  }
  return least;
}
