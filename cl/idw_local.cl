// Weighting within neighbourhoods: a work-item sums a section of a list of points for one target. WIDTH is 1.
#include "idw_sections.h"

// Target i has the positions from members[lists[2 i]] up to members[lists[2 i + 1]].
KERNEL weigh(FIRST_ITEM, SECTIONS, TARGETS, POWERS, POINTS, RESULTS, __global const int *restrict lists,
             __global const int *restrict members) {
  const int item = OWN_ITEM;
  if (item >= target_count) return;
  target at;
  load_target(&at, target_count, places, left_out, item);
  total t;
  start_total(&t, target_count, powers, item);
  const int from = lists[2 * item] + SECTION_START, to = min(from + section_size, lists[2 * item + 1]);
  for (int m = from; m < to; m++) {
    point p;
    load_point(&p, point_count, points, members[m]);
    add_point(&t, &at, &p, members[m]);
  }
  store_total(target_count, results, hits, OWN_SLOT, item, &t);
}
