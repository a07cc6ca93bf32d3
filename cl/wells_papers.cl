// Li and Dong's kernels, for examples/experiments: a work-item solves a cell's whole system by Gaussian elimination.
// Places are in units of the exponential model's range. The host defines:
//   WELLS           the number of observations
//   ONE_MATRIX      1 to copy the matrix that the host has built, 0 to build it in every work-item
//   SHARED_WEIGHTS  1 for a work-item to serve all layers of its cell, 0 to serve one
#include "common.h"

#define SIZE (WELLS + 1)

INLINE real covariance(const real psill, const real east, const real north) {
  return psill * exp(-sqrt(east * east + north * north));
}

// Covariances are positive definite and the border comes last, so no pivot is 0.
INLINE void solve(real a[SIZE][SIZE], real *b) {
  for (int pivot = 0; pivot < SIZE; pivot++) {
    for (int row = pivot + 1; row < SIZE; row++) {
      const real factor = a[row][pivot] / a[pivot][pivot];
      for (int column = pivot + 1; column < SIZE; column++) a[row][column] -= factor * a[pivot][column];
      b[row] -= factor * b[pivot];
    }
  }
  for (int row = SIZE - 1; row >= 0; row--) {
    for (int column = row + 1; column < SIZE; column++) b[row] -= a[row][column] * b[column];
    b[row] /= a[row][row];
  }
}

KERNEL krige_wells(FIRST_ITEM, const int columns, const int rows, const int layers, const real side, const real nugget,
                   const real psill, __constant real *x, __constant real *y, __constant real *values,
                   __constant real *matrix, __global real *predictions) {
  const int cells = columns * rows, cell = ITEM % cells, first_layer = ITEM / cells;
  if (first_layer >= (SHARED_WEIGHTS ? 1 : layers)) return;
  const real east = (cell % columns + R(0.5)) * side / columns, north = side - (cell / columns + R(0.5)) * side / rows;

  real a[SIZE][SIZE], weights[SIZE];
  for (int i = 0; i < SIZE; i++) {
    for (int j = 0; j < SIZE; j++) {
      if (ONE_MATRIX) a[i][j] = matrix[i * SIZE + j];
      else if (i == WELLS || j == WELLS) a[i][j] = i != j;
      else a[i][j] = covariance(psill, x[i] - x[j], y[i] - y[j]) + (i == j ? nugget : 0);
    }
    weights[i] = i == WELLS ? 1 : covariance(psill, x[i] - east, y[i] - north);
  }
  solve(a, weights);

  for (int layer = first_layer; layer < (SHARED_WEIGHTS ? layers : first_layer + 1); layer++) {
    real sum = 0;
    for (int i = 0; i < WELLS; i++) sum += weights[i] * values[layer * WELLS + i];
    predictions[layer * cells + cell] = sum;
  }
}
