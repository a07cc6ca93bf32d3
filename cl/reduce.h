// Reduces solved systems to operators, for evaluate. A right-hand side is linear in an operator's b: u = B b.
#include "system.h"

INLINE void scatter(__global real **operators, const int at, const vreal value) {
  const lanes v = {value};
  EACH_LANE operators[l][at] = v.lane[l];
}

// Numbers the terms of one lane, and writes their places.
INLINE void list_terms(const systems *s, const int l, const __global int *neighbours, const int count,
                       const __global int *stations, __global real *op) {
  for (int i = 0, term = -1; i <= s->increments; i++) {
    const bool is_new = i > KNOWN_MEAN && i < count && (!TIME || !COLLAPSES || stations[NEIGHBOUR(i)] != stations[NEIGHBOUR(i - 1)]);
    if (i == 0 || is_new) {
      term++;
      EACH(part, PLACE) op[OPERATOR_PLACES + term * PLACE + part] = part < LAG || !COLLAPSES ? LANE(SLOT(s, i, part), l) : 0;
    }
    LANE(SLOT(s, i, TERM), l) = term;
  }
}

// Fills the column of B for one entry of b, and returns what the entry adds to the semivariance to the reference.
INLINE vreal fill_column(const systems *s, const int entry, scratch u) {
  const real term = entry - FIRST_TERM;
  const vreal to_reference = entry == 0 ? SLOT(s, 0, OFFSET) : entry == FIRST_TERM ? SLOT(s, 0, SCALE) : (vreal)0;
  for (int i = 1; i <= s->increments; i++) {
    vreal own = SLOT(s, i, TERM) == term ? -SLOT(s, i, SCALE) : (vreal)0;
    if (entry == 0) own = SLOT(s, i, TO_REFERENCE) - SLOT(s, i, OFFSET);
    AT(u, i - 1) = SLOT(s, i, LIVE) * (own + to_reference);
  }
  for (int d = 0; d < DRIFTS; d++) AT(u, s->increments + d) = entry == 1 + d;
  return to_reference;
}

// Turns the columns L^-1 B into the root by modified Gram-Schmidt, which unlike their Gram matrix does not square
// the rounding error.
INLINE void write_root(const systems *s, __global real **operators, const int width) {
  scratch weighted = FROM(s->work, width * s->size);
  for (int d = 0; d < DRIFTS; d++) {
    const int row = s->increments + d;
    const vreal scale = sqrt(-AT(s->factor, TRIANGLE(row) + row));
    for (int entry = 0; entry < width; entry++) {
      scatter(operators, OPERATOR_DRIFT_CORRECTION(width, s->columns) + d * width + entry, scale * AT(s->work, entry * s->size + row));
    }
  }
  for (int row = 0; row < width; row++) {
    scratch own = FROM(s->work, row * s->size);
    vreal squared = 0;
    for (int k = 0; k < s->increments; k++) {
      AT(weighted, k) = AT(own, k) * AT(s->factor, TRIANGLE(k) + k);
      squared += AT(weighted, k) * AT(own, k);
    }
    const vreal inverse = squared > R(1e-30) ? R(1.0) / squared : (vreal)0, length = sqrt(squared);
    const int corner = row / 4 * 4, panel = OPERATOR_ROOT(width, s->columns) + ROOT_PANEL(width, corner) + row % 4;
    for (int first = corner; first < width; first += 4) {
      scratch others = FROM(s->work, first * s->size);
      vreal shares[4] = {0};
      for (int k = 0; k < s->increments; k++) EACH(i, 4) shares[i] += AT(weighted, k) * AT(others, i * s->size + k);
      EACH(i, 4) {
        shares[i] = first + i > row ? shares[i] * inverse : (vreal)0;
        scatter(operators, panel + 4 * (first + i - corner), first + i == row ? length : length * shares[i]);
      }
      for (int k = 0; k < s->increments; k++) {
        const vreal along = AT(own, k);
        EACH(i, 4) AT(others, i * s->size + k) -= shares[i] * along;
      }
    }
  }
}

INLINE void reduce(const systems *s, __global real **operators, const int width, const int with_variance,
                   MODEL_PARAMETERS) {
  for (int i = 0; i <= s->increments; i++) {
    time_effect effect = {1, 0};
    if (TIME && COLLAPSES) effect = effect_of(MODEL, SLOT(s, i, LAG));
    SLOT(s, i, SCALE) = effect.scale;
    SLOT(s, i, OFFSET) = effect.offset;
  }
  if (KNOWN_MEAN) SLOT(s, 0, SCALE) = 0;
  SLOT(s, 0, OFFSET) = TO_T(SLOT(s, 0, OFFSET), SLOT(s, 0, TO_REFERENCE));
  scatter(operators, OPERATOR_SCALE, SLOT(s, 0, SCALE));
  scatter(operators, OPERATOR_OFFSET, SLOT(s, 0, OFFSET));
  for (int d = 0; d < DRIFTS; d++) scatter(operators, OPERATOR_DRIFT + d, SLOT(s, 0, DRIFT + d));
  for (int entry = 0; entry < width; entry++) {
    scratch u = FROM(s->work, with_variance ? entry * s->size : 0);
    const vreal to_reference = fill_column(s, entry, u);
    for (int c = 0; c < s->columns; c++) {
      scatter(operators, OPERATOR_WEIGHTS(width) + entry * s->columns + c, apply_weights(s, c, u, entry == 0, to_reference));
    }
  }
  if (!with_variance) return;
  for (int entry = 0; entry < width; entry += 4) forward_four(FROM(s->work, entry * s->size), s->size, s->factor, s->size);
  write_root(s, operators, width);
}
