// Trials: one observation predicted by ordinary kriging from a few others, under each probe.
// The system is that of the increments from the first neighbour, whose covariances follow from the variogram alone:
// cov(i, j) = gamma(i, 0) + gamma(j, 0) - gamma(i, j). The target comes last, so its pivot is the kriging variance.
#include "fit_probe.h"

enum { TRIAL_SIZE, TRIAL_COLUMNS, TRIAL_FIRST_PAIR, TRIAL_FIRST_VALUE, TRIAL_FIRST_ROW, TRIAL_FIELDS };

#define TRIANGLE(i) ((i) * ((i) + 1) / 2)
#define ROWS_AT_ONCE 4 // independent sums hide the latency of a multiply-add

// Writes a row with the variance, NaN where the system is singular, and then a row with the error in each column.
KERNEL predict_trials(FIRST_ITEM, const int rows, const int lanes, __global const int *trials, __global const int *pairs,
                      __global const real *gammas, __global const real *increments, __global real *outcomes) {
  if (ITEM_ROW >= rows) return;
  __global const int *trial = trials + ITEM_ROW * TRIAL_FIELDS;
  const int size = trial[TRIAL_SIZE], last = size - 1;
  pairs += trial[TRIAL_FIRST_PAIR];
  gammas += ITEM_LANE;
  increments += trial[TRIAL_FIRST_VALUE];
  outcomes += trial[TRIAL_FIRST_ROW] * lanes + ITEM_LANE;

  // The pairs are a packed triangle, whose diagonal holds the lags to the first neighbour.
  vreal factor[TRIANGLE(MOST_NEIGHBOURS)], column[MOST_NEIGHBOURS];
  for (int i = 0; i < size; i++) {
    column[i] = load_lanes(gammas + pairs[TRIANGLE(i) + i] * lanes);
    for (int j = 0; j < i; j++) factor[TRIANGLE(i) + j] = column[i] + column[j] - load_lanes(gammas + pairs[TRIANGLE(i) + j] * lanes);
    factor[TRIANGLE(i) + i] = 2 * column[i];
  }

  // L D L', a column at a time. The diagonal keeps D.
  for (int j = 0; j < size; j++) {
    const vreal whole = factor[TRIANGLE(j) + j];
    vreal pivot = whole;
    for (int k = 0; k < j; k++) {
      column[k] = factor[TRIANGLE(j) + k] * factor[TRIANGLE(k) + k];
      pivot -= column[k] * factor[TRIANGLE(j) + k];
    }
    pivot = pivot > whole * (64 * REAL_EPSILON) ? pivot : (vreal)NAN;
    factor[TRIANGLE(j) + j] = pivot;
    const vreal per_pivot = 1 / pivot;
    for (int i = j + 1; i < size; i += ROWS_AT_ONCE) {
      int row[ROWS_AT_ONCE];
      vreal sum[ROWS_AT_ONCE];
#pragma unroll
      for (int r = 0; r < ROWS_AT_ONCE; r++) {
        row[r] = TRIANGLE(min(i + r, last));
        sum[r] = factor[row[r] + j];
      }
      for (int k = 0; k < j; k++) {
#pragma unroll
        for (int r = 0; r < ROWS_AT_ONCE; r++) sum[r] -= factor[row[r] + k] * column[k];
      }
#pragma unroll
      for (int r = 0; r < ROWS_AT_ONCE; r++) factor[row[r] + j] = sum[r] * per_pivot;
    }
  }
  store_lanes(factor[TRIANGLE(last) + last], outcomes);

  // The last row of the inverse of L turns increments into the error.
  for (int i = 0; i < size; i++) column[i] = (real)(i == last);
  for (int i = last; i > 0; i--) {
    for (int k = 0; k < i; k++) column[k] -= factor[TRIANGLE(i) + k] * column[i];
  }
  for (int c = 0; c < trial[TRIAL_COLUMNS]; c++) {
    vreal error = 0;
    for (int i = 0; i < size; i++) error += column[i] * increments[c * size + i];
    store_lanes(error, outcomes + (c + 1) * lanes);
  }
}
