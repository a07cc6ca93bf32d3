// The weighting of Mei et al.: a work-item sums every point of a section for one target. TILED selects their naive
// or their tiled version, and AOAS their layout.
#include "idw_sections.h"

KERNEL weigh(FIRST_ITEM, SECTIONS, TARGETS, POWERS, POINTS, RESULTS) {
  // A work-item past the last target still helps to load the tiles.
  const int item = OWN_ITEM;
  target at;
  load_target(&at, target_count, places, left_out, item);
  total t;
  start_total(&t, target_count, powers, item);
  const int from = SECTION_START, to = min(from + section_size, point_count);
  FOR_EACH_POINT(p, i, from, to, add_point(&t, &at, &p, i))
  store_total(target_count, results, hits, OWN_SLOT, item, &t);
}
