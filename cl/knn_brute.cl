// The search of Mei et al. (2015): a work-item looks at every point for one target.
#include "knn_nearest.h"

KERNEL search(FIRST_ITEM, TARGETS, const int k, __global real *restrict distances, POINTS) {
  target at;
  load_target(&at, target_count, places, left_out, ITEM);
  nearest n;
  forget_all(&n, k);
  FOR_EACH_POINT(p, i, {
    const real square = squared_distance(&at, &p, i);
    if (square < bound(&n)) insert(&n, square);
  })
  if (ITEM < target_count) distances[ITEM] = mean_distance(&n, k);
}
