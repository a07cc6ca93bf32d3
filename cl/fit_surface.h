// Least-squares fits to sample variograms. Both kernels read the semivariances of the probes at the bins.
#include "fit_probe.h"

// The misfit of each start to the whole surface.
KERNEL misfits(FIRST_ITEM, const int rows, const int lanes, const int bins, __global const real *modelled,
               __global const real *gammas, __global const real *weights, __global real *sums) {
  if (ITEM_ROW >= rows) return;
  vreal sum = 0;
  for (int b = 0; b < bins; b++) {
    const vreal gamma = load_lanes(modelled + b * lanes + ITEM_LANE);
    sum += weights[b] * (log(gamma) + gammas[b] / gamma);
  }
  store_lanes(sum, sums + ITEM_LANE);
}

// For each curve and each probe of unit sill, the best nugget and partial sill of 0 or more, and their misfit.
// A given nugget or partial sill of 0 or more is kept.
KERNEL fit_sills(FIRST_ITEM, const int rows, const int lanes, __global const int *first_bin, __global const real *rises,
                 __global const real *gammas, __global const real *weights, const real given_nugget, const real given_psill,
                 __global real *fits) {
  if (ITEM_ROW >= rows) return;
  const int from = first_bin[ITEM_ROW], to = first_bin[ITEM_ROW + 1];
  rises += ITEM_LANE;
  // The weights of a curve sum to 1.
  real mean_gamma = 0;
  vreal mean_rise = 0, spread = 0, together = 0;
  for (int b = from; b < to; b++) {
    mean_gamma += weights[b] * gammas[b];
    mean_rise += weights[b] * load_lanes(rises + b * lanes);
  }
  for (int b = from; b < to; b++) {
    const vreal offset = load_lanes(rises + b * lanes) - mean_rise;
    spread += weights[b] * offset * offset;
    together += weights[b] * offset * (gammas[b] - mean_gamma);
  }
  vreal psill = given_psill >= 0 ? (vreal)given_psill : spread > R(1e-9) ? fmax(together / spread, (vreal)0) : (vreal)0;
  const vreal nugget = given_nugget >= 0 ? (vreal)given_nugget : fmax(mean_gamma - psill * mean_rise, (vreal)0);
  if (given_psill < 0) psill = fmax((together + mean_rise * (mean_gamma - nugget)) / (spread + mean_rise * mean_rise), (vreal)0);
  vreal misfit = 0;
  for (int b = from; b < to; b++) {
    const vreal error = nugget + psill * load_lanes(rises + b * lanes) - gammas[b];
    misfit += weights[b] * error * error;
  }
  fits += 3 * ITEM_ROW * lanes + ITEM_LANE;
  store_lanes(nugget, fits);
  store_lanes(psill, fits + lanes);
  store_lanes(misfit, fits + 2 * lanes);
}
