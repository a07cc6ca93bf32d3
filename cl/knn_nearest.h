// The distances from one target to its k nearest points, kept in order by insertion as in Mei et al. WIDTH is 1.
// The host defines:
//   CAPACITY  at least k, and at least 16
#include "idw_points.h"

typedef PASTE(REAL, 16) real16;

// The squared distances ascend: zeros that fill up the capacity, then the k least so far.
// Sixteen stay in registers as a vector, which takes one in without a branch.
#if CAPACITY == 16
typedef real16 nearest;
#define bound(n) ((n)->sf) // what a point must be under to count
#else
typedef struct {
  real square[CAPACITY];
} nearest;
#define bound(n) ((n)->square[CAPACITY - 1])
#endif

INLINE void forget_all(nearest *n, const int k) {
#if CAPACITY == 16
  *n = (real16)(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0) < (real)k ? (real16)FAR_AWAY : (real16)0;
#else
  for (int j = 0; j < CAPACITY; j++) n->square[j] = j < CAPACITY - k ? 0 : FAR_AWAY;
#endif
}

INLINE void insert(nearest *n, const real square) {
#if CAPACITY == 16
  const real16 shifted = (real16)((real)0, n->s012, n->s3456, n->s789abcde), all = square;
  const real16 pushed = shifted > all ? shifted : all;
  *n = *n < pushed ? *n : pushed;
#else
  if (square >= bound(n)) return;
  int j = CAPACITY - 1;
  for (; j > 0 && n->square[j - 1] > square; j--) n->square[j] = n->square[j - 1];
  n->square[j] = square;
#endif
}

// store_squares writes the k least so far in ascending order, a stride apart.
INLINE void store_squares(const nearest *n, const int k, __global real *to, const int stride) {
#if CAPACITY == 16
  real square[16];
  vstore16(*n, 0, square);
#else
  const real *square = n->square;
#endif
  for (int j = 0; j < k; j++) to[j * stride] = square[CAPACITY - k + j];
}

INLINE real mean_distance(const nearest *n, const int k) {
#if CAPACITY == 16
  const real16 distances = sqrt(*n);
  return dot(distances.s0123 + distances.s4567 + distances.s89ab + distances.scdef, (PASTE(REAL, 4))1) / k;
#else
  real sum = 0;
  for (int j = CAPACITY - k; j < CAPACITY; j++) sum += sqrt(n->square[j]);
  return sum / k;
#endif
}
