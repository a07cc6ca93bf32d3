// Builds and solves kriging systems, one a lane, in the increment form that modules/ostkim/internal/krige/doc.go sets out.
// Lanes with fewer observations than others are padded with rows of the identity.
//   NOISY       whether observations have measurement errors
//   KNOWN_MEAN  whether the reference is a known mean, which a copy of the first neighbour stands in for
#include "ldl.h"
#include "operator.h"
#include "targets.h"

typedef struct {
  int first_neighbour, neighbours, first_member, members; // `neighbours` counts that copy too
} group;

// A record is an observation's wides: its coordinates, time or variable, noise, drift and layers.
#define HAS_FOURTH (TIMED || VARIABLES > 1)
#define RECORD_TIME AXES
#define RECORD_NOISE (AXES + HAS_FOURTH)
#define RECORD_DRIFT (RECORD_NOISE + NOISY)
#define RECORD_LAYERS (RECORD_DRIFT + DRIFTS)

// What a system keeps of each observation, after its place. Observation 0 is the reference.
#define LIVE PLACE               // 1, or 0 for padding
#define TO_REFERENCE (PLACE + 1) // t; the reference keeps the excess of TO_T
#define TERM (PLACE + 2)
#define SCALE (PLACE + 3) // the time_effect of its lag
#define OFFSET (PLACE + 4)
#define MOVED (PLACE + 5) // whether any lane is at another place than for the observation before
#define NOISE (PLACE + 6)
#define DRIFT (NOISE + NOISY) // less the reference's, which keeps its own
#define SLOTS (DRIFT + DRIFTS)

typedef struct {
  int size, increments; // rows in all, and before those of the drift
  int layers, columns;
  scratch observations, factor, weights, work; // weights holds, for each column, `size` entries and then its base
} systems;

#define SLOT(s, observation, slot) AT((s)->observations, (observation) * SLOTS + (slot))
#define WEIGHTS(s, column) FROM((s)->weights, (column) * ((s)->size + 1))
#define LANE(memory, l) ((__global real *)&(memory))[l]

// modules/ostkim/internal/krige/batch.go sizes the memory.
INLINE systems lay_out(scratch memory, const int observations, const int layers, const int columns) {
  systems s;
  s.size = (observations - 1 + DRIFTS + 3) / 4 * 4;
  s.increments = s.size - DRIFTS;
  s.layers = layers;
  s.columns = columns;
  s.observations = memory;
  s.factor = FROM(s.observations, (s.size + 1) * SLOTS);
  s.weights = FROM(s.factor, TRIANGLE(s.size));
  s.work = FROM(s.weights, columns * (s.size + 1));
  return s;
}

INLINE place place_of(const systems *s, const int observation) {
  place p;
  EACH(i, PLACE) p.part[i] = i < LAG || HAS_FOURTH ? SLOT(s, observation, i) : (vreal)0;
  return p;
}

#define NEIGHBOUR(i) neighbours[(i) < count && (i) >= KNOWN_MEAN ? (i) - KNOWN_MEAN : 0]

INLINE void gather(const systems *s, const int l, const __global int *neighbours, const int count,
                   const __global wide *records, const wide time) {
  const int record_size = RECORD_LAYERS + s->layers;
  const __global wide *reference = records + (size_t)neighbours[0] * record_size;
  for (int i = 0; i <= s->increments; i++) {
    const __global wide *record = records + (size_t)NEIGHBOUR(i) * record_size;
    EACH(part, LAG) LANE(SLOT(s, i, part), l) = ((const __global real *)record)[part];
    if (NOISY) LANE(SLOT(s, i, NOISE), l) = difference(record[RECORD_NOISE], (wide)0);
    if (HAS_FOURTH) LANE(SLOT(s, i, LAG), l) = difference(record[RECORD_TIME], time);
    LANE(SLOT(s, i, LIVE), l) = i < count;
    for (int d = 0; d < DRIFTS; d++) {
      LANE(SLOT(s, i, DRIFT + d), l) = difference(record[RECORD_DRIFT + d], i ? reference[RECORD_DRIFT + d] : (wide)0);
    }
  }
  for (int layer = 0; layer < s->layers; layer++) {
    const __global wide *values = records + RECORD_LAYERS + layer;
    const wide base = KNOWN_MEAN ? (wide)0 : reference[RECORD_LAYERS + layer]; // layers are centred on a known mean
    scratch y = WEIGHTS(s, layer);
    for (int i = 1; i <= s->increments; i++) {
      LANE(AT(y, i - 1), l) = i < count ? difference(values[(size_t)neighbours[i - KNOWN_MEAN] * record_size], base) : 0;
    }
    LANE(AT(y, s->size), l) = difference(base, (wide)0);
  }
}

INLINE void fill_row(const systems *s, MODEL_PARAMETERS, const int row, scratch t) {
  if (row >= s->increments) {
    for (int k = 0; k <= row; k++) AT(t, k) = k < s->increments ? SLOT(s, k + 1, DRIFT + row - s->increments) : (vreal)0;
#if VARIABLES > 1
    vreal marks = 0;
    for (int k = 0; k < s->increments; k++) marks += AT(t, k);
    AT(t, row) = marks == R(0.0) ? (vreal)-1 : (vreal)0; // a variable with no observation has no constraint
#endif
    return;
  }
  const place own = place_of(s, row + 1);
  const vreal live = SLOT(s, row + 1, LIVE), to_reference = SLOT(s, row + 1, TO_REFERENCE);
#if TIME && COLLAPSES
  vreal in_space = 0;
  for (int k = 0; k < row; k++) {
    const place other = place_of(s, k + 1);
    const lag d = between(&own, &other);
    if (k == 0 || LANE(SLOT(s, k + 1, MOVED), 0) > R(0.0)) in_space = semivariance(MODEL, &d, false, false);
    const time_effect effect = effect_of(MODEL, d.time);
    AT(t, k) = live * (to_reference + SLOT(s, k + 1, TO_REFERENCE) - (effect.scale * in_space + effect.offset));
  }
#else
#pragma unroll 2
  for (int k = 0; k < row; k++) {
    const place other = place_of(s, k + 1);
    AT(t, k) = live * (to_reference + SLOT(s, k + 1, TO_REFERENCE) - between_observations(MODEL, &own, &other));
  }
#endif
  AT(t, row) = live > R(0.0) ? R(2.0) * to_reference + (NOISY ? SLOT(s, row + 1, NOISE) : (vreal)0) : (vreal)1;
}

// Returns the least share of a pivot, and sets `greatest` to the greatest entry of the matrix.
INLINE vreal factorise(const systems *s, MODEL_PARAMETERS, vreal *greatest) {
  const place reference = place_of(s, 0);
  const vreal excess = KNOWN_MEAN ? (vreal)(R(0.5) * model->sill) : NOISY ? R(0.5) * SLOT(s, 0, NOISE) : (vreal)0;
  SLOT(s, 0, TO_REFERENCE) = excess;
  *greatest = 0;
  for (int i = 1; i <= s->increments; i++) {
    const place own = place_of(s, i);
    const vreal gamma = TO_T(between_observations(MODEL, &own, &reference), excess);
    SLOT(s, i, TO_REFERENCE) = gamma;
#if TIME && COLLAPSES
    bool moved = false;
    EACH(part, LAG) moved |= any_lane(own.part[part] != SLOT(s, i - 1, part));
    SLOT(s, i, MOVED) = moved ? R(1.0) : R(0.0);
#endif
    *greatest = R(2.0) * gamma > *greatest ? R(2.0) * gamma : *greatest;
  }
  vreal least = 1;
  for (int first = 0; first < s->size; first += 4) {
#pragma unroll 1
    for (int r = 0; r < 4; r++) fill_row(s, MODEL, first + r, FROM(s->work, r * s->size));
    const vreal share = factor_four(s->work, s->size, s->factor, first, s->increments);
    least = share < least ? share : least;
  }
  return least;
}

// The column after the layers gives the covariance of the reference with the kriging error, and the others
// the multipliers of the drift. Together they yield the correction of a lognormal prediction.
INLINE void fill_multipliers(const systems *s, const int which, scratch y) {
  for (int k = 0; k < s->increments; k++) AT(y, k) = which ? (vreal)0 : SLOT(s, k + 1, LIVE) * (SLOT(s, k + 1, TO_REFERENCE) + SLOT(s, 0, TO_REFERENCE));
  for (int d = 0; d < DRIFTS; d++) AT(y, s->increments + d) = which ? (vreal)(which == d + 1) : -SLOT(s, 0, DRIFT + d);
  AT(y, s->size) = which ? (vreal)0 : -SLOT(s, 0, TO_REFERENCE);
}

// Solves for the dual weights. Returns the greatest length of a layer's.
INLINE vreal weigh(const systems *s) {
  vreal longest = 0;
  for (int column = 0; column < s->columns; column++) {
    scratch w = WEIGHTS(s, column);
    for (int d = 0; d < DRIFTS; d++) AT(w, s->increments + d) = 0;
    if (column >= s->layers) fill_multipliers(s, column - s->layers, w);
    forward_one(w, s->factor, s->size);
    backward(w, s->factor, s->size);
    vreal squared = 0;
    for (int k = 0; k < s->increments && column < s->layers; k++) squared += AT(w, k) * AT(w, k);
    longest = squared <= longest ? longest : squared;
  }
  return sqrt(longest);
}

// A column's value for a right-hand side u, whose semivariance to the reference is given.
INLINE vreal apply_weights(const systems *s, const int column, scratch u, const vreal base, const vreal to_reference) {
  scratch w = WEIGHTS(s, column);
  vreal sums[4] = {0};
  for (int k = 0; k < s->size; k += 4) EACH(i, 4) sums[i] += AT(w, k + i) * AT(u, k + i);
  if (column == s->layers) sums[0] -= to_reference;
  return base * AT(w, s->size) + ((sums[0] + sums[1]) + (sums[2] + sums[3]));
}
