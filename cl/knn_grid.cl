// The even-grid search of Mei et al. (2016), made exact: it goes on until no cell can hold a nearer point.
// It passes over empty or distant space in whole blocks of cells, and enters the finer grid of a crowded cell,
// so clusters do not slow it. It needs no stack.
#include "knn_bins.h"
#include "knn_nearest.h"

#define LAST_CHILD ((1 << AXES) - 1)
#define FEW_POINTS 24 // are quicker to read than to divide further

typedef struct {
  long corner[AXES];
  int level;
  int code; // along the Z curve, among the blocks of its level in its grid
} block;

INLINE long side_of(const block *b) { return 1L << (DEPTH - b->level); }

// squared_gap is never more than the squared distance to a point in the block.
INLINE real squared_gap(const block *b, const long *at) {
  const long slack = 5; // for the errors of two lattice_of, and the clamp at the upper edge
  real square = 0;
  EACH(axis, AXES) {
    const long before = b->corner[axis] - at[axis];
    const real gap = (real)max(max(before, -before - side_of(b)) - slack, 0L) * LATTICE_STEP;
    square += gap * gap;
  }
  return square;
}

// nearest_child is the child on the target's side. The children take turns by their numbers XOR this one's.
INLINE int nearest_child(const block *b, const long *at) {
  int child = 0;
  EACH(axis, AXES) child |= (at[axis] >= b->corner[axis] + side_of(b) / 2) << axis;
  return child;
}

INLINE void enter(block *b, const int child) {
  b->level++;
  b->code = b->code << AXES | child;
  EACH(axis, AXES) b->corner[axis] += (child >> axis & 1) * side_of(b);
}

// leave returns the number of the child that it left.
INLINE int leave(block *b) {
  const int child = b->code & LAST_CHILD;
  EACH(axis, AXES) b->corner[axis] &= ~side_of(b);
  b->level--;
  b->code >>= AXES;
  return child;
}

// advance moves to the next block that is not inside this one, if there is one.
INLINE bool advance(block *b, grid *g, __global const grid *grids, const long *at) {
  while (b->level > 0) {
    const int child = leave(b), first = nearest_child(b, at), turn = child ^ first;
    if (turn < LAST_CHILD) {
      enter(b, (turn + 1) ^ first);
      return true;
    }
    if (b->level == g->level) {
      b->code = g->code;
      *g = grids[g->outer];
    }
  }
  return false;
}

// A target to which very many points are about equally near, as in the middle of a ring, would have to read them all.
// So the search gives up after `turns` blocks and points, with a distance of -1.
KERNEL search(FIRST_ITEM, TARGETS, const int k, __global real *restrict distances, int turns, __global const grid *restrict grids,
              __global const int *restrict inner, __global const int *restrict starts,
              __global const wide *restrict sorted, __global const int *restrict positions) {
  if (ITEM >= target_count) return;
  target t;
  load_target(&t, target_count, places, left_out, ITEM);
  long at[AXES];
  EACH(axis, AXES) at[axis] = lattice_of(places[ITEM * AXES + axis]);
  nearest n;
  forget_all(&n, k);
  grid g = grids[0];
  block b = {{0}, 0, 0};
  while (--turns >= 0) {
    if (squared_gap(&b, at) < bound(&n)) {
      const int cells = 1 << AXES * (g.cell_level - b.level), first = g.first + b.code * cells;
      const int from = starts[first], to = starts[first + cells];
      if (to - from > FEW_POINTS && (cells > 1 || inner[first])) {
        if (cells == 1) {
          g = grids[inner[first]];
          b.code = 0;
        }
        enter(&b, nearest_child(&b, at));
        continue;
      }
      turns -= to - from;
      if (turns < 0) break;
      for (int slot = from; slot < to; slot++) {
        point p;
        EACH(axis, AXES) p.at[axis] = sorted[(size_t)slot * AXES + axis];
        insert(&n, squared_distance(&t, &p, positions[slot]));
      }
    }
    if (!advance(&b, &g, grids, at)) break;
  }
  distances[ITEM] = turns < 0 ? -1 : mean_distance(&n, k);
}
