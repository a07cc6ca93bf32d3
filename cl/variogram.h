// The semivariance between places. Every model type is (a0 - a1 time(u)) space(h) + c1 time(u) + joint(h, u).
//   SPACE, TIME, JOINT  the shapes of each sum, or 0 where the type lacks it
//   AXES                2, or 3 for degrees or a third coordinate
//   BLOCK               the sides of a target's block: 2 or 3, or 0 for a point
//   VARIABLES           of a coregionalisation; see internal/numeric/variogram/cross.go
#include "shapes.h"

#ifndef VARIABLES
#define VARIABLES 1
#endif
#define PAIRS (VARIABLES * VARIABLES)

typedef struct {
  real a0, a1, c1, time_scale, sill;
  nested space, time, joint;
#if VARIABLES > 1
  real at_zero[PAIRS], near_zero[PAIRS], psills[MAX_STRUCTURES][PAIRS];
#endif
} variogram;

#define MODEL_PARAMETERS __constant variogram *model, const __global cubic *tables
#define MODEL model, tables
#define TIMED (TIME || JOINT)

// A place is the parts of each wide coordinate, then a time counted from the target's. In a coregionalisation,
// which has no times, that last part is the number of the variable.
#define PARTS (2 - DOUBLE)
#define LAG (AXES * PARTS)
#define PLACE (LAG + 1)
typedef struct {
  vreal part[PLACE];
} place;

typedef struct {
  vreal axis[3], time;
  vreal variables[2];
} lag;

INLINE lag between(const place *a, const place *b) {
  lag d;
  d.axis[2] = 0;
#pragma unroll
  for (int i = 0; i < AXES; i++) {
    d.axis[i] = a->part[i * PARTS] - b->part[i * PARTS];
#if !DOUBLE
    d.axis[i] += a->part[i * PARTS + 1] - b->part[i * PARTS + 1];
#endif
  }
  d.time = a->part[LAG] - b->part[LAG];
  d.variables[0] = a->part[LAG];
  d.variables[1] = b->part[LAG];
  return d;
}

INLINE separation separation_of(const lag *d, const bool with_time, const real time_scale) {
  separation h = {d->axis[0], d->axis[1], d->axis[2], time_scale * d->time, 0, 0, AXES == 3, with_time};
  h.squared = h.east * h.east + h.north * h.north;
  if (AXES == 3) h.squared += h.up * h.up;
  if (with_time) h.squared += h.time * h.time;
  h.distance = sqrt(h.squared);
  return h;
}

INLINE vreal across(const int shapes, __constant nested *n, const __global cubic *tables, const lag *d,
                    const bool with_time, const real time_scale, const bool in_block) {
  const separation h = separation_of(d, with_time, time_scale);
  return sum_of(shapes, n, tables, &h, in_block);
}

// At a given time lag, a model without a joint term is scale * space(h) + offset.
typedef struct {
  vreal scale, offset;
} time_effect;

INLINE time_effect effect_of(MODEL_PARAMETERS, const vreal u) {
  const separation duration = {0, 0, 0, u, u * u, u < R(0.0) ? -u : u, false, true};
  const vreal time = sum_of(TIME, &model->time, tables, &duration, false);
  const time_effect effect = {model->a0 - model->a1 * time, model->c1 * time};
  return effect;
}

#if VARIABLES > 1
// Lanes select and do not gather. What depends on the first variable alone moves out of a loop over the second.
INLINE vreal of_pair(__constant real *matrix, const lag *d) {
#if WIDTH == 1
  return matrix[(int)d->variables[0] * VARIABLES + (int)d->variables[1]];
#else
  vreal entry = 0;
  EACH(column, VARIABLES) {
    vreal in_row = matrix[column];
    EACH(row, VARIABLES) if (row > 0) in_row = d->variables[0] == (real)row ? (vreal)matrix[row * VARIABLES + column] : in_row;
    entry = column == 0 ? in_row : d->variables[1] == (real)column ? in_row : entry;
  }
  return entry;
#endif
}

INLINE vreal cross_semivariance(MODEL_PARAMETERS, const lag *d, const bool in_block) {
  const separation h = separation_of(d, false, 0);
  const vreal near_zero = of_pair(model->near_zero, d), at_zero = in_block ? near_zero : of_pair(model->at_zero, d);
  vreal sum = near_zero;
  EACH(i, MAX_STRUCTURES) {
    const int shape = SPACE >> 4 * i & 15;
    if (shape) sum += of_pair(model->psills[i], d) * structure_rise(shape, &model->space.structures[i], tables, &h);
  }
  return h.squared > R(0.0) ? sum : at_zero;
}
#endif

INLINE vreal semivariance(MODEL_PARAMETERS, const lag *d, const bool with_time_effect, const bool in_block) {
#if VARIABLES > 1
  return cross_semivariance(MODEL, d, in_block);
#endif
  vreal gamma = 0;
  if (SPACE) gamma = across(SPACE, &model->space, tables, d, false, 0, in_block);
  if (TIME && with_time_effect) {
    const time_effect effect = effect_of(MODEL, d->time);
    gamma = effect.scale * gamma + effect.offset;
  }
  if (JOINT) gamma += across(JOINT, &model->joint, tables, d, true, model->time_scale, in_block);
  return gamma;
}

INLINE vreal between_observations(MODEL_PARAMETERS, const place *a, const place *b) {
  const lag d = between(a, b);
  return semivariance(MODEL, &d, true, false);
}

typedef struct {
  place at;
  vreal sides[3][AXES]; // of its block: east, north and up
} target;

#define BLOCK_POINTS (1 << 2 * BLOCK)

// The lag to one of the evenly spaced points of a block, from that to its centre.
INLINE lag to_block_point(lag d, const target *t, const int point) {
  EACH(side, BLOCK) {
    const real step = R(0.25) * (point >> 2 * side & 3) - R(0.375);
    EACH(i, AXES) d.axis[i] += step * t->sides[side][i];
  }
  return d;
}

INLINE vreal from_target(MODEL_PARAMETERS, const target *t, const place *p, const bool with_time_effect) {
  const lag d = between(&t->at, p);
#if BLOCK
  vreal sum = 0;
  for (int point = 0; point < BLOCK_POINTS; point++) {
    const lag moved = to_block_point(d, t, point);
    sum += semivariance(MODEL, &moved, with_time_effect, true);
  }
  return sum * (R(1.0) / BLOCK_POINTS);
#else
  return semivariance(MODEL, &d, with_time_effect, false);
#endif
}
