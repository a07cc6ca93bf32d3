// The tuned weighting: a work-item walks a tree of boxes for WIDTH targets that lie close together.
// A box is summed in one of three ways: point by point with every care, if a target is in or near it; from its
// points' records, if not; and from its proxies' records, if all targets are beyond its reach. The host defines:
//   BULK  1 if there may be proxies, which gives every record a count
#include "idw_sections.h"

// The boxes lie depth first. A box's subtree ends before box `next`.
typedef struct {
  int from, to; // positions of points, and of their records
  int proxies_from, proxies_to;
  int next;
} links;

typedef struct {
  real half_side[AXES];
  real near, reach; // distances from the box
} extent;

// A record is a point or a proxy, measured from the centre of its box.
typedef struct {
  real offset[AXES];
  real square; // of the offset's length
#if BULK
  real count; // of the points that it stands for
#endif
  real value[LAYERS]; // their sum
} record;

#if BULK
#define count_of(r) ((r).count)
#else
#define count_of(r) R(1.0)
#endif
#define amount_of(r, s) ((s) ? (r).value[max((s) - 1, 0)] : count_of(r))

// A view gives the squared distance to a record, over a unit, in AXES + 1 multiply-adds:
// |t - r|² = |t|² - 2 t.r + |r|². Little cancels, since the box is not near.
typedef struct {
  vreal constant_term, per_offset[AXES], per_square;
} view;

INLINE vreal ratio_to(const view *v, __global const record *r) {
  vreal ratio = v->per_square * r->square + v->constant_term;
  EACH(axis, AXES) ratio = v->per_offset[axis] * r->offset[axis] + ratio;
  return ratio;
}

#define STRIDE 4 // records whose chains of arithmetic overlap

INLINE void add_stride(part *p, const view *v, __global const record *r, const vreal exponent) {
  vreal ratio[STRIDE];
  EACH(j, STRIDE) ratio[j] = ratio_to(v, r + j);
#if WHOLE == 2 && WIDTH > 1
  // Division is the limit, so two records share one: x/a + y/b = (x b + y a) / (a b).
  EACH(pair, STRIDE / 2) {
    const int j = 2 * pair;
    const vreal a = ratio[j], b = ratio[j + 1], shared = R(1.0) / (a * b);
    EACH(s, SUMS) {
      const vreal both = s || BULK ? amount_of(r[j], s) * b + amount_of(r[j + 1], s) * a : a + b;
      p->sum[s] = both * shared + p->sum[s];
    }
  }
#else
  EACH(j, STRIDE) {
    const vreal weight = near_falloff(ratio[j], exponent);
    EACH(s, SUMS) p->sum[s] = weight * amount_of(r[j], s) + p->sum[s];
  }
#endif
}

INLINE void sum_records(part *p, const vreal *offset, const vreal gap, const vreal exponent,
                        __global const record *records, int from, const int to) {
  p->unit = RESCALED ? gap : (vreal)1;
  view v;
  v.per_square = R(1.0) / p->unit;
  v.constant_term = 0;
  EACH(axis, AXES) {
    const vreal scaled = offset[axis] * v.per_square;
    v.constant_term = scaled * offset[axis] + v.constant_term;
    v.per_offset[axis] = R(-2.0) * scaled;
  }
  EACH(s, SUMS) p->sum[s] = 0;
  for (; from + STRIDE <= to; from += STRIDE) add_stride(p, &v, records + from, exponent);
  for (; from < to; from++) {
    const vreal weight = near_falloff(ratio_to(&v, records + from), exponent);
    EACH(s, SUMS) p->sum[s] = weight * amount_of(records[from], s) + p->sum[s];
  }
}

INLINE void sum_points(part *p, total *t, const target *at, POINTS, const int from, const int to) {
  p->unit = RESCALED ? FAR_AWAY : 1;
  for (int i = from; RESCALED && i < to; i++) {
    point source;
    load_point(&source, point_count, points, i);
    p->unit = lesser(p->unit, squared_distance(at, &source, i));
  }
  p->unit = greater(p->unit, COINCIDENT);
  const vreal per_unit = R(1.0) / p->unit;
  EACH(s, SUMS) p->sum[s] = 0;
  for (int i = from; i < to; i++) {
    point source;
    load_point(&source, point_count, points, i);
    const vreal square = squared_distance(at, &source, i);
    note_hit(t, square, i);
    const vreal ratio = greater(square * per_unit, RESCALED ? 1 : COINCIDENT);
    const vreal weight = unless_ignored(falloff(ratio, t->exponent), square);
    p->sum[0] += weight;
    EACH(layer, LAYERS) p->sum[1 + layer] = weight * source.value[layer] + p->sum[1 + layer];
  }
}

// This folds halves, where any() on PoCL would branch lane by lane.
INLINE real least_lane(const vreal lanes) {
#define FOLD(v) (v.lo < v.hi ? v.lo : v.hi)
#if WIDTH == 16
  return FOLD(FOLD(FOLD(FOLD(lanes))));
#elif WIDTH == 8
  return FOLD(FOLD(FOLD(lanes)));
#elif WIDTH == 4
  return FOLD(FOLD(lanes));
#elif WIDTH == 2
  return FOLD(lanes);
#else
  return lanes;
#endif
}

// A box's proxies serve from `stretch` times its reach, and never for a stretch of 0.
// A box that is summed belongs to the section of its first point.
KERNEL weigh(FIRST_ITEM, SECTIONS, TARGETS, POWERS, POINTS, RESULTS, __global const record *restrict records,
             __global const links *restrict boxes, __global const wide *restrict centres,
             __global const extent *restrict extents, const real stretch) {
  const int item = OWN_ITEM, section_start = SECTION_START;
  if (item * WIDTH >= target_count) return;
  target at;
  load_target(&at, target_count, places, left_out, item);
  total t;
  start_total(&t, target_count, powers, item);
  for (int i = 0, end = boxes[0].next; i < end;) {
    const links box = boxes[i];
    if (box.from - section_start >= section_size) break;
    if (box.to <= section_start) {
      i = box.next;
      continue;
    }
    const bool leaf = box.next == i + 1, has_proxies = BULK && stretch > 0 && box.proxies_from < box.proxies_to;
    if (!(leaf || has_proxies)) {
      i++;
      continue;
    }
    vreal offset[AXES], gap = 0;
    EACH(axis, AXES) {
      offset[axis] = difference(at.at[axis], centres[i * AXES + axis]);
      const vreal outside = greater(fabs(offset[axis]) - extents[i].half_side[axis], 0);
      gap = outside * outside + gap;
    }
    const real least_gap = least_lane(gap), near = extents[i].near, reach = max(near, stretch * extents[i].reach);
    const bool in_bulk = has_proxies && least_gap >= reach * reach;
    if (!(leaf || in_bulk)) {
      i++;
      continue;
    }
    i = box.next;
    if (box.from < section_start) continue;
    part p;
    if (!in_bulk && least_gap < near * near) {
      sum_points(&p, &t, &at, point_count, points, box.from, box.to);
    } else {
      sum_records(&p, offset, gap, t.exponent, records, in_bulk ? box.proxies_from : box.from,
                  in_bulk ? box.proxies_to : box.to);
    }
    add_part(&t, &p, in_bulk ? R(1.0) : R(0.0));
  }
  store_total(target_count, results, hits, OWN_SLOT, item, &t);
}
