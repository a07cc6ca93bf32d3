// The weighting of Mei et al.: a work-item sums every point for one target. TILED selects their naive or their
// tiled version, and AOAS their layout.
#include "idw_sums.h"

KERNEL weigh(FIRST_ITEM, TARGETS, POWERS, POINTS, RESULTS) {
  // A work-item past the last target still helps to load the tiles.
  target at;
  load_target(&at, target_count, places, left_out, ITEM);
  total t;
  start_total(&t, target_count, powers, ITEM);
  FOR_EACH_POINT(p, i, add_point(&t, &at, &p, i))
  store_total(target_count, means, hits, ITEM, &t);
}
