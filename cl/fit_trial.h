// Trials: one observation predicted by ordinary kriging from a few others, under each probe.
// The system is that of the increments from the first neighbour, whose covariances follow from the variogram alone:
// cov(i, j) = gamma(i, 0) + gamma(j, 0) - gamma(i, j). The target comes last, so its pivot is the kriging variance.
#include "fit_probe.h"
#include "unroll.h"

enum { TRIAL_SIZE, TRIAL_COLUMNS, TRIAL_FIRST_PAIR, TRIAL_FIRST_VALUE, TRIAL_FIRST_ROW, TRIAL_FIELDS };

#define TRIANGLE(i) ((i) * ((i) + 1) / 2)

// A team of work-items solves one system. On a GPU that is a work-group, with the factor in local memory, since a
// fit has too few systems to give each lane its own. A work-item with vectors works alone, on a system a lane.
#if WIDTH == 1
#define TEAM GROUP
#define OF_TEAM __local
#define WAIT_FOR_TEAM barrier(CLK_LOCAL_MEM_FENCE)
#define ROWS_AT_ONCE 1
#else
#define TEAM 1
#define OF_TEAM __private
#define WAIT_FOR_TEAM
#define ROWS_AT_ONCE 4 // independent sums hide the latency of a multiply-add
#endif

// A work-item's share of the numbers below a count.
#define SHARE_OF(i, count) for (int i = member; i < (count); i += TEAM)

// Writes a row with the variance, NaN where the system is singular, and then a row with the error in each column.
KERNEL predict_trials(FIRST_ITEM, const int rows, const int lanes, __global const int *trials, __global const int *pairs,
                      __global const real *gammas, __global const real *increments, __global real *outcomes) {
  OF_TEAM vreal factor[TRIANGLE(MOST_NEIGHBOURS)], column[MOST_NEIGHBOURS];
#if WIDTH == 1
  const int team = first_item / GROUP + get_group_id(0), member = get_local_id(0);
#else
  const int team = ITEM, member = 0;
  if (ITEM_ROW >= rows) return;
#endif
  const int lane = team % (lanes / WIDTH) * WIDTH;
  __global const int *trial = trials + team / (lanes / WIDTH) * TRIAL_FIELDS;
  const int size = trial[TRIAL_SIZE], last = size - 1;
  pairs += trial[TRIAL_FIRST_PAIR];
  gammas += lane;
  increments += trial[TRIAL_FIRST_VALUE];
  outcomes += trial[TRIAL_FIRST_ROW] * lanes + lane;

  // The pairs are a packed triangle, whose diagonal holds the lags to the first neighbour.
  SHARE_OF(i, size) {
    column[i] = load_lanes(gammas + pairs[TRIANGLE(i) + i] * lanes);
    factor[TRIANGLE(i) + i] = 2 * column[i];
  }
  WAIT_FOR_TEAM;
  for (int i = 1; i < size; i++) {
    SHARE_OF(j, i) factor[TRIANGLE(i) + j] = column[i] + column[j] - load_lanes(gammas + pairs[TRIANGLE(i) + j] * lanes);
  }

  // L D L', a column at a time. The diagonal keeps D.
  for (int j = 0; j < size; j++) {
    WAIT_FOR_TEAM;
    const vreal whole = factor[TRIANGLE(j) + j];
    SHARE_OF(k, j) column[k] = factor[TRIANGLE(j) + k] * factor[TRIANGLE(k) + k];
    WAIT_FOR_TEAM;
    vreal pivot = whole;
    for (int k = 0; k < j; k++) pivot -= column[k] * factor[TRIANGLE(j) + k];
    pivot = pivot > whole * (64 * REAL_EPSILON) ? pivot : (vreal)NAN;
    if (member == 0) factor[TRIANGLE(j) + j] = pivot;
    const vreal per_pivot = 1 / pivot;
    for (int i = j + 1 + member * ROWS_AT_ONCE; i < size; i += TEAM * ROWS_AT_ONCE) {
      int row[ROWS_AT_ONCE];
      vreal sum[ROWS_AT_ONCE];
      EACH(r, ROWS_AT_ONCE) {
        row[r] = TRIANGLE(min(i + r, last));
        sum[r] = factor[row[r] + j];
      }
      for (int k = 0; k < j; k++) EACH(r, ROWS_AT_ONCE) sum[r] -= factor[row[r] + k] * column[k];
      EACH(r, ROWS_AT_ONCE) factor[row[r] + j] = sum[r] * per_pivot;
    }
  }
  WAIT_FOR_TEAM;
  if (member == 0) store_lanes(factor[TRIANGLE(last) + last], outcomes);

  // The last row of the inverse of L turns increments into the error.
  SHARE_OF(i, size) column[i] = (real)(i == last);
  for (int i = last; i > 0; i--) {
    WAIT_FOR_TEAM;
    SHARE_OF(k, i) column[k] -= factor[TRIANGLE(i) + k] * column[i];
  }
  WAIT_FOR_TEAM;
  SHARE_OF(c, trial[TRIAL_COLUMNS]) {
    vreal error = 0;
    for (int i = 0; i < size; i++) error += column[i] * increments[c * size + i];
    store_lanes(error, outcomes + (c + 1) * lanes);
  }
}
