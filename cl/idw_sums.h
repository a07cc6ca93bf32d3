// The sums of a weighted mean. Their weights are relative to that at a squared distance `unit`, which follows the
// nearest point so far. So none overflows and their sum never vanishes, whatever the power and the distances.
#include "idw_power.h"

#define SUMS (1 + LAYERS)     // of the weights, then of each layer's weighted values
#define COINCIDENT R(0x1p-100) // a target within this squared distance is on the point

// At powers 1 and 2 every weight fits a float as it is, so the unit stays 1.
#define RESCALED (WHOLE != 1 && WHOLE != 2)

typedef struct {
  vreal unit;
  vreal sum[SUMS];
} part;

typedef struct {
  vreal exponent;
  vreal unit;
  vreal sum[SUMS];
  vreal excess[SUMS]; // Kahan's correction, without which a float loses the far points of a million
  vreal in_bulk;      // the part of sum[0] that came from proxies
  vbits hit;          // the position of the point that the target is on, or NO_POINT
} total;

#define POWERS __global const real *powers

INLINE void start_total(total *t, const int target_count, POWERS, const int item) {
  gather(t->exponent, real, item, R(-0.5) * powers[i]);
  t->unit = RESCALED ? FAR_AWAY : 1;
  EACH(s, SUMS) t->sum[s] = t->excess[s] = 0;
  t->in_bulk = 0;
  t->hit = NO_POINT;
}

// add_part takes the share of the part's weight that came from proxies.
INLINE void add_part(total *t, const part *p, const vreal bulk_share) {
  const vreal unit = lesser(t->unit, p->unit), one = 1;
  const vreal shrink = RESCALED ? falloff(greater(t->unit, p->unit) / unit, t->exponent) : one;
  const vreal of_total = p->unit < t->unit ? shrink : one, of_part = p->unit < t->unit ? one : shrink;
  t->unit = unit;
  t->in_bulk = t->in_bulk * of_total + bulk_share * p->sum[0] * of_part;
  EACH(s, SUMS) {
    const vreal before = t->sum[s] * of_total, term = p->sum[s] * of_part - t->excess[s] * of_total;
    t->sum[s] = before + term;
    t->excess[s] = (t->sum[s] - before) - term;
  }
}

INLINE void note_hit(total *t, const vreal square, const int i) { t->hit = square < COINCIDENT ? (vbits)i : t->hit; }

// unless_ignored is 0 where the squared distance is that of a point left out.
INLINE vreal unless_ignored(const vreal weight, const vreal square) { return square < FAR_AWAY ? weight : (vreal)0; }

INLINE void add_point(total *t, const target *at, const point *p, const int i) {
  const vreal square = squared_distance(at, p, i);
  note_hit(t, square, i);
  part single;
  const vreal apart = greater(square, COINCIDENT), one = 1;
  single.unit = RESCALED ? apart : one;
  single.sum[0] = unless_ignored(RESCALED ? one : near_falloff(apart, t->exponent), square);
  EACH(layer, LAYERS) single.sum[1 + layer] = single.sum[0] * p->value[layer];
  add_part(t, &single, 0);
}
