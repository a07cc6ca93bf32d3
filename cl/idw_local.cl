// Weighting within neighbourhoods: a work-item sums a list of points for one target. WIDTH is 1.
#include "idw_sums.h"

// Target i has the positions from members[lists[2 i]] up to members[lists[2 i + 1]].
KERNEL weigh(FIRST_ITEM, TARGETS, POWERS, POINTS, RESULTS, __global const int *restrict lists,
             __global const int *restrict members) {
  if (ITEM >= target_count) return;
  target at;
  load_target(&at, target_count, places, left_out, ITEM);
  total t;
  start_total(&t, target_count, powers, ITEM);
  for (int m = lists[2 * ITEM], end = lists[2 * ITEM + 1]; m < end; m++) {
    point p;
    load_point(&p, point_count, points, members[m]);
    add_point(&t, &at, &p, members[m]);
  }
  store_total(target_count, means, hits, ITEM, &t);
}
