// The search of Mei et al. (2015): a work-item looks at every point for one target.
#include "knn_nearest.h"

// A launch looks at the points from one position up to another. Between launches `kept` holds k squares a target.
KERNEL search(FIRST_ITEM, TARGETS, const int k, __global real *restrict distances, POINTS, const int from, const int to,
              __global real *restrict kept) {
  target at;
  load_target(&at, target_count, places, left_out, ITEM);
  nearest n;
  forget_all(&n, k);
  const bool has_target = ITEM < target_count;
  for (int j = 0; has_target && from > 0 && j < k; j++) insert(&n, kept[j * target_count + ITEM]);
  FOR_EACH_POINT(p, i, from, to, {
    const real square = squared_distance(&at, &p, i);
    if (square < bound(&n)) insert(&n, square);
  })
  if (has_target && to < point_count) store_squares(&n, k, kept + ITEM, target_count);
  if (has_target) distances[ITEM] = mean_distance(&n, k);
}
