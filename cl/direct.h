// Predicts straight from the factors, each lane its own system's targets: the cheaper way where they are few.
#include "system.h"

INLINE void nth_members(const group *groups, const __global int *members, const int n, int *numbers) {
  EACH_LANE numbers[l] = members[groups[l].first_member + (n < groups[l].members ? n : 0)];
}

// Fills a right-hand side, and returns the target's semivariance to the reference.
INLINE vreal fill_side(const systems *s, MODEL_PARAMETERS, TILE_PARAMETERS, const int *numbers, scratch u) {
  const target t = read_target(TILE, numbers);
  const place reference = place_of(s, 0);
  const vreal to_reference = TO_T(from_target(MODEL, &t, &reference, true), SLOT(s, 0, TO_REFERENCE));
  for (int i = 1; i <= s->increments; i++) {
    const place p = place_of(s, i);
    AT(u, i - 1) = SLOT(s, i, LIVE) * (SLOT(s, i, TO_REFERENCE) + to_reference - from_target(MODEL, &t, &p, true));
  }
  for (int d = 0; d < DRIFTS; d++) AT(u, s->increments + d) = read_drift(TILE, numbers, d) - SLOT(s, 0, DRIFT + d);
  return to_reference;
}

INLINE void predict_directly(const systems *s, const group *groups, const int with_variance, MODEL_PARAMETERS,
                             TILE_PARAMETERS) {
  int most = 0;
  EACH_LANE most = groups[l].members > most ? groups[l].members : most;
  for (int first = 0, count; first < most; first += count) {
    count = most - first >= 4 ? 4 : 1;
    int numbers[4][WIDTH];
    vreal to_reference[4];
#pragma unroll 1
    for (int r = 0; r < count; r++) {
      scratch u = FROM(s->work, r * s->size);
      nth_members(groups, members, first + r, numbers[r]);
      to_reference[r] = fill_side(s, MODEL, TILE, numbers[r], u);
      for (int c = 0; c < s->columns; c++) write_result(TILE, numbers[r], c, apply_weights(s, c, u, 1, to_reference[r]));
    }
    if (!with_variance) continue;
    if (count == 4) {
      forward_four(s->work, s->size, s->factor, s->size);
    } else {
      forward_one(s->work, s->factor, s->size);
    }
    for (int r = 0; r < count; r++) {
      scratch t = FROM(s->work, r * s->size);
      vreal sums[2] = {0};
      for (int k = 0; k < s->size; k += 2) {
        EACH(i, 2) sums[i] += AT(t, k + i) * AT(s->factor, TRIANGLE(k + i) + k + i) * AT(t, k + i);
      }
      write_result(TILE, numbers[r], s->columns, R(2.0) * to_reference[r] - (sums[0] + sums[1]));
    }
  }
}
