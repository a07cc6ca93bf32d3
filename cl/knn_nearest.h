// The distances from one target to its k nearest points, kept in order by insertion as in Mei et al. WIDTH is 1.
// The host defines:
//   CAPACITY  at least k
#include "idw_points.h"

typedef struct {
  real square[CAPACITY]; // ascending: zeros that fill it up, then the k least squared distances
} nearest;

INLINE void forget_all(nearest *n, const int k) {
  for (int j = 0; j < CAPACITY; j++) n->square[j] = j < CAPACITY - k ? 0 : FAR_AWAY;
}

// bound is the squared distance that a point must be under to count.
INLINE real bound(const nearest *n) { return n->square[CAPACITY - 1]; }

INLINE void consider(nearest *n, const real square) {
  if (square >= bound(n)) return;
#if CAPACITY <= 16
  // With fixed indices the list stays in registers, and no branch is mispredicted.
  EACH(back, CAPACITY - 1) {
    const int j = CAPACITY - 1 - back;
    n->square[j] = lesser(n->square[j], greater(n->square[j - 1], square));
  }
  n->square[0] = lesser(n->square[0], square);
#else
  int j = CAPACITY - 1;
  for (; j > 0 && n->square[j - 1] > square; j--) n->square[j] = n->square[j - 1];
  n->square[j] = square;
#endif
}

INLINE real mean_distance(const nearest *n, const int k) {
  real sum = 0;
  for (int j = 0; j < CAPACITY; j++) sum += sqrt(n->square[j]);
  return sum / k;
}
