// falloff(ratio, exponent) is ratio^exponent, for a ratio of squared distances and an exponent of minus half the
// power. Unless the power is WHOLE, the ratio must not be much below 1. The host defines:
//   WHOLE  the power, where it is a small whole number and the same for all targets; otherwise 0
//   FAST   1 for the functions below, 0 for the driver's pow
// near_falloff is the same for results that are sure to be normal numbers.
#include "idw_points.h"

#if DOUBLE
#define FRACTION_BITS 52
#define LOWEST_EXPONENT R(-1000.0)
#define ROUNDER R(0x1.8p52) // adding it leaves the nearest whole number in the low bits
#define ROOT_GUESS 0x5fe6eb50c7b537a9L
#else
#define FRACTION_BITS 23
#define LOWEST_EXPONENT R(-100.0)
#define ROUNDER R(0x1.8p23)
#define ROOT_GUESS 0x5f375a86
#endif

// The polynomials are minimax fits, on [sqrt(1/2), sqrt(2)] for the logarithm and [-1/2, 1/2] for the exponential.
INLINE vreal fast_log2(const vreal x) {
  const vbits exponent = (as_vbits(x) - as_vbits((vreal)R(0.70710678118654752))) >> FRACTION_BITS;
  const vreal mantissa = as_vreal(as_vbits(x) - (exponent << FRACTION_BITS));
#if DOUBLE
  const vreal f = (mantissa - 1.0) / (mantissa + 1.0), f2 = f * f;
  vreal p = f2 * 0.28469107075950856 + 0.31976069050869127;
  p = p * f2 + 0.4122135221233281;
  p = p * f2 + 0.5770778873535904;
  p = p * f2 + 0.9617966944027091;
  p = p * f2 + 2.8853900817774236;
  // Few processors convert vectors of longs.
  return p * f + (as_vreal(exponent + as_vbits((vreal)ROUNDER)) - ROUNDER);
#else
  const vreal f = mantissa - 1.0f;
  vreal p = f * 0.170627894f - 0.272696385f;
  p = p * f + 0.297263853f;
  p = p * f - 0.358962025f;
  p = p * f + 0.480464958f;
  p = p * f - 0.721375868f;
  p = p * f + 1.44269973f;
  return p * f + PASTE(convert_, VECTOR(float))(exponent);
#endif
}

INLINE vreal fast_exp2(const vreal x) {
  const vreal rounded = x + ROUNDER, f = x - (rounded - ROUNDER);
#if DOUBLE
  vreal p = f * 1.0148466897762813e-07 + 1.3258333151491239e-06;
  p = p * f + 1.5252989191588915e-05;
  p = p * f + 0.0001540344089328919;
  p = p * f + 0.0013333557627189239;
  p = p * f + 0.009618129181155023;
  p = p * f + 0.05550410866840318;
  p = p * f + 0.24022650695722844;
  p = p * f + 0.6931471805598856;
#else
  vreal p = f * 0.00132647141f + 0.00967151354f;
  p = p * f + 0.0555073379f;
  p = p * f + 0.240222421f;
  p = p * f + 0.693146978f;
#endif
  return as_vreal(as_vbits(p * f + R(1.0)) + (as_vbits(rounded) << FRACTION_BITS));
}

// A GPU has an instruction for this, where a processor would take a root and then divide.
INLINE vreal inverse_root(const vreal x) {
#if WIDTH == 1
  return rsqrt(x);
#else
  // Halving the exponent guesses within 3.5%. Each step multiplies by the series of (1 - miss)^(-1/2).
  vreal root = as_vreal(ROOT_GUESS - (as_vbits(x) >> 1));
  EACH(step, 1 + DOUBLE) {
    const vreal miss = R(1.0) - x * root * root;
    const vreal series = step ? miss * R(0.375) + R(0.5)
                              : ((miss * R(0.2734375) + R(0.3125)) * miss + R(0.375)) * miss + R(0.5);
    root *= series * miss + R(1.0);
  }
  return root;
#endif
}

// whole_falloff takes 1 / ratio for an even power, and 1 / sqrt(ratio) for an odd one.
INLINE vreal whole_falloff(const vreal inverse) {
  const vreal square = WHOLE % 2 ? inverse * inverse : inverse;
  vreal result = inverse;
  EACH(i, (WHOLE - 1) / 2) result *= square;
  return result;
}

INLINE vreal near_falloff(const vreal ratio, const vreal exponent) {
#if !FAST
  return pow(ratio, exponent);
#elif WHOLE
  return whole_falloff(WHOLE % 2 ? inverse_root(ratio) : R(1.0) / ratio);
#elif WIDTH == 1 && !DOUBLE
  return exp2(exponent * log2(ratio));
#else
  return fast_exp2(exponent * fast_log2(ratio));
#endif
}

INLINE vreal falloff(const vreal ratio, const vreal exponent) {
  const vreal finite = lesser(ratio, R(0x1p120));
#if FAST && !WHOLE && (WIDTH > 1 || DOUBLE)
  return fast_exp2(greater(exponent * fast_log2(finite), LOWEST_EXPONENT));
#else
  return near_falloff(finite, exponent);
#endif
}
