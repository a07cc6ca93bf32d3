// A long sum is cut into sections, so that no work-item's loop grows with the data and few targets still fill a GPU.
// A launch sums some sections side by side, each into a slot of the results, and merge adds the slots to the first.
#include "idw_sums.h"

#define SECTIONS const int section_size, const int first_section, const int first_slot
#define RESULTS __global real *results, __global int *hits

// Each section has whole groups of work-items. OWN_ITEM is a work-item's number among those of its section.
#define SECTION_ITEMS ((target_count + WIDTH * GROUP - 1) / (WIDTH * GROUP) * GROUP)
#define OWN_ITEM (ITEM % SECTION_ITEMS)
#define OWN_SLOT (first_slot + ITEM / SECTION_ITEMS)
#define SECTION_START ((first_section + ITEM / SECTION_ITEMS) * section_size)

// The fields of a slot, each an array by target.
#define BULK_SHARE 0
#define MEAN(layer) (1 + (layer))
#define WEIGHT (1 + LAYERS)
#define UNIT (2 + LAYERS)
#define field(slot, number) (results + ((size_t)(slot) * (3 + LAYERS) + (number)) * target_count)

// scatter is the reverse of gather: it stores the lanes of a vector in an array by target.
#define scatter(vector, type, item, array)                                      \
  {                                                                             \
    type lanes[WIDTH];                                                          \
    store_lanes(vector, lanes);                                                 \
    for (int i = (item) * WIDTH, lane = 0; lane < WIDTH && i < target_count;) { \
      (array)[i++] = lanes[lane++];                                             \
    }                                                                           \
  }

INLINE void store_total(const int target_count, RESULTS, const int slot, const int item, const total *t) {
  const vreal divisor = t->sum[0] == 0 ? (vreal)1 : t->sum[0]; // a section may hold nothing for a target
  scatter(t->in_bulk / divisor, real, item, field(slot, BULK_SHARE));
  EACH(layer, LAYERS) scatter(t->sum[1 + layer] / divisor, real, item, field(slot, MEAN(layer)));
  scatter(t->sum[0], real, item, field(slot, WEIGHT));
  scatter(t->unit, real, item, field(slot, UNIT));
  scatter(t->hit, BITS, item, hits + (size_t)slot * target_count);
}

KERNEL merge(FIRST_ITEM, const int target_count, POWERS, RESULTS, const int slots) {
  if (ITEM * WIDTH >= target_count) return;
  total t;
  start_total(&t, target_count, powers, ITEM);
  for (int slot = 0; slot < slots; slot++) {
    part p;
    vreal bulk_share;
    vbits hit;
    gather(p.unit, real, ITEM, field(slot, UNIT)[i]);
    gather(p.sum[0], real, ITEM, field(slot, WEIGHT)[i]);
    EACH(layer, LAYERS) {
      gather(p.sum[1 + layer], real, ITEM, field(slot, MEAN(layer))[i]);
      p.sum[1 + layer] *= p.sum[0];
    }
    gather(bulk_share, real, ITEM, field(slot, BULK_SHARE)[i]);
    gather(hit, BITS, ITEM, hits[(size_t)slot * target_count + i]);
    add_part(&t, &p, bulk_share);
    t.hit = max(t.hit, hit);
  }
  store_total(target_count, results, hits, 0, ITEM, &t);
}
