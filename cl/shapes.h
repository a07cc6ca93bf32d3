// The variogram shapes, as functions of distance, and their sums. internal/numeric/variogram/device.go lays out the numbers.
#include "unroll.h"

// A sum's shapes are a macro, four bits a structure, so that its loop unrolls into just the code that it needs.
#define EXPONENTIAL 1
#define GAUSSIAN 2
#define SPHERICAL 3
#define LINEAR 4
#define TABULATED 5 // Matern and power
#define ANISOTROPIC 8
#define MAX_STRUCTURES 7

typedef struct {
  real psill, inverse_range;
  real xx, xy, xz, yy, yz, zz; // the upper triangle of the transform
  real table, table_end; // the first segment, and the squared distance in ranges at which the last ends
} structure;

typedef struct {
  real nugget;
  structure structures[MAX_STRUCTURES];
} nested;

typedef PASTE(REAL, 4) cubic;

#define MANTISSA_BITS (DOUBLE ? 52 : 23)
#define EXPONENT_BIAS (DOUBLE ? 1023 : 127)
#define LOG2_E R(1.4426950408889634)

// 1 - 2^-x for x >= 0, to a few roundings even near 0. The library's exp is several times slower on processors.
// The polynomial interpolates (2^f - 1) / f at the Chebyshev nodes of [-1/2, 1/2].
INLINE vreal one_minus_exp2(vreal x) {
  const real rounder = (DOUBLE ? R(0x1.8p52) : R(0x1.8p23)) + EXPONENT_BIAS;
  x = x < R(64.0) ? x : (vreal)R(64.0);
  const vreal shifted = rounder - x, f = (rounder - shifted) - x;
  const vreal power = as_vreal(as_vbits(shifted) << MANTISSA_BITS);
#if DOUBLE
  const vreal f2 = f * f;
  vreal even = 1.0205905413765595e-07 * f2 + 1.5252672924850737e-05;
  vreal odd = 7.070977866508139e-09 * f2 + 1.3215451633221434e-06;
  even = even * f2 + 0.0013333558200794592;
  odd = odd * f2 + 0.00015403530424776529;
  even = even * f2 + 0.05550410866465167;
  odd = odd * f2 + 0.009618129107618665;
  even = even * f2 + 0.6931471805599462;
  odd = odd * f2 + 0.24022650695910075;
  const vreal p = odd * f + even;
#else
  vreal p = 0.0001545316294512069f * f + 0.0013390863364671234f;
  p = p * f + 0.009618082557277852f;
  p = p * f + 0.05550357114219078f;
  p = p * f + 0.24022650760568126f;
  p = p * f + 0.6931471880262288f;
#endif
  return (R(1.0) - power) - (power * f) * p;
}

// A table cuts each octave of the squared distance into 2^SEGMENT_BITS cubics, so a number's leading bits find its own.
// A program that reads tables of another variogram.Resolution defines both macros.
#ifndef SEGMENT_BITS
#define SEGMENT_BITS 7
#define FIRST_OCTAVE -100
#endif
#define TABLE_START PASTE(as_, REAL)((BITS)(EXPONENT_BIAS + FIRST_OCTAVE) << MANTISSA_BITS)

// LANE_CUBICS(q) joins the cubics of a quarter of the lanes.
#if WIDTH == 4
#define LANE_CUBICS(q) table[at.lane[q]]
#elif WIDTH == 8
#define LANE_CUBICS(q) (vreal)(table[at.lane[2 * q]], table[at.lane[2 * q + 1]])
#elif WIDTH == 16
#define LANE_CUBICS(q) \
  (vreal)(table[at.lane[4 * q]], table[at.lane[4 * q + 1]], table[at.lane[4 * q + 2]], table[at.lane[4 * q + 3]])
#else
#define LANE_CUBICS(q) (q % 2 ? table[at.lane[q / 2]].hi : table[at.lane[q / 2]].lo)
#endif

// Each lane reads the table that starts at its own `first` segment.
INLINE vreal tabulated(const __global cubic *table, const vbits first, vreal squared, const vreal end) {
  const int rest = MANTISSA_BITS - SEGMENT_BITS;
  squared = squared > TABLE_START ? squared : (vreal)TABLE_START;
  const vbits bits = as_vbits(squared < end ? squared : end);
  const vreal f = as_vreal((bits & (((BITS)1 << rest) - 1)) | as_vbits((vreal)R(1.0))) - R(1.0);
  union {
    vbits all;
    BITS lane[WIDTH];
  } at;
  at.all = first + (bits >> rest) - ((EXPONENT_BIAS + FIRST_OCTAVE) << SEGMENT_BITS);
#if WIDTH == 1
  const cubic c = table[at.all];
  return ((c.w * f + c.z) * f + c.y) * f + c.x;
#else
  const vreal q0 = LANE_CUBICS(0), q1 = LANE_CUBICS(1), q2 = LANE_CUBICS(2), q3 = LANE_CUBICS(3);
  const vreal even0 = (vreal)(q0.even, q1.even), even1 = (vreal)(q2.even, q3.even);
  const vreal odd0 = (vreal)(q0.odd, q1.odd), odd1 = (vreal)(q2.odd, q3.odd);
  const vreal high = (vreal)(odd0.odd, odd1.odd) * f + (vreal)(even0.odd, even1.odd);
  return (high * f + (vreal)(odd0.even, odd1.even)) * f + (vreal)(even0.even, even1.even);
#endif
}

INLINE vreal spherical(vreal r) {
  r = r < R(1.0) ? r : (vreal)R(1.0);
  return r * (R(1.5) - R(0.5) * r * r);
}

// For a shape that is known only at run time. Each lane's table starts at its own segment.
INLINE vreal shape_rise(const int shape, const vreal squared, const __global cubic *tables, const vbits first_segment,
                        const vreal end) {
  if (shape == TABULATED) return tabulated(tables, first_segment, squared, end);
  const vreal r = shape == GAUSSIAN ? squared : sqrt(squared);
  return shape == LINEAR ? r : shape == SPHERICAL ? spherical(r) : one_minus_exp2(r * LOG2_E);
}

INLINE vreal rise(const int shape, __constant structure *s, const __global cubic *tables, const vreal squared,
                  const vreal distance) {
  switch (shape) {
  case EXPONENTIAL:
    return one_minus_exp2(distance * (s->inverse_range * LOG2_E));
  case GAUSSIAN:
    return one_minus_exp2(squared * (s->inverse_range * s->inverse_range * LOG2_E));
  case SPHERICAL:
    return spherical(distance * s->inverse_range);
  case LINEAR:
    return distance * s->inverse_range;
  default:
    return tabulated(tables + (int)s->table, 0, squared * (s->inverse_range * s->inverse_range), s->table_end);
  }
}

// A lag as the structures need it. `squared` and `distance` are its whole length, which a shape without use for it
// never computes. The flags are constants, so that a part which is absent costs nothing.
typedef struct {
  vreal east, north, up, time; // the time is already a distance
  vreal squared, distance;
  bool with_up, with_time;
} separation;

INLINE vreal structure_rise(const int shape, __constant structure *s, const __global cubic *tables, const separation *h) {
  if (!(shape & ANISOTROPIC)) return rise(shape, s, tables, h->squared, h->distance);
  vreal x = s->xx * h->east + s->xy * h->north, y = s->yy * h->north;
  if (h->with_up) {
    x += s->xz * h->up;
    y += s->yz * h->up;
  }
  vreal squared = x * x + y * y;
  if (h->with_up) squared += (s->zz * h->up) * (s->zz * h->up);
  if (h->with_time) squared += h->time * h->time;
  return rise(shape - ANISOTROPIC, s, tables, squared, sqrt(squared));
}

// The semivariance of a sum. A block's points keep the nugget even at lag 0.
INLINE vreal sum_of(const int shapes, __constant nested *n, const __global cubic *tables, const separation *h,
                    const bool in_block) {
  vreal sum = n->nugget;
  EACH(i, MAX_STRUCTURES) {
    const int shape = shapes >> 4 * i & 15;
    if (shape) sum += n->structures[i].psill * structure_rise(shape, &n->structures[i], tables, h);
  }
  return h->squared > R(0.0) ? sum : (vreal)(in_block ? n->nugget : R(0.0));
}
