// The kernels that sort points into the cells of the grids: bin, scan and scatter.
#include "knn_cells.h"

// bin moves each point of a crowded cell into that cell's grid, and gives it a rank in its new cell.
// The counts are those of the cells from `fresh` on; where that is 0, every point enters grid 0.
KERNEL bin(FIRST_ITEM, POINTS, __global const grid *restrict grids, __global const int *restrict inner, const int fresh,
           __global int *restrict cells, __global int *restrict ranks, volatile __global int *counts) {
  if (ITEM >= point_count) return;
  const int number = fresh ? inner[cells[ITEM]] : 0;
  if (fresh && !number) return;
  const grid g = grids[number];
  long at[AXES];
  EACH(axis, AXES) at[axis] = clamp(lattice_of(point_at(ITEM, axis)), 0L, (1L << DEPTH) - 1);
  int code = 0;
  for (int level = g.level + 1; level <= g.cell_level; level++) {
    code <<= AXES;
    EACH(axis, AXES) code |= (int)(at[axis] >> (DEPTH - level) & 1) << axis;
  }
  cells[ITEM] = g.first + code;
  ranks[ITEM] = atomic_inc(counts + (g.first - fresh + code));
}

KERNEL sum_runs(FIRST_ITEM, const int count, const int run, __global const int *restrict numbers,
                __global int *restrict sums) {
  if (ITEM * run >= count) return;
  int sum = 0;
  for (int i = ITEM * run, end = min(i + run, count); i < end; i++) sum += numbers[i];
  sums[ITEM] = sum;
}

// scan_runs replaces each number by the sum of those before it, given that sum at the start of each run.
KERNEL scan_runs(FIRST_ITEM, const int count, const int run, __global int *restrict numbers,
                 __global const int *restrict starts) {
  if (ITEM * run >= count) return;
  int sum = starts[ITEM];
  for (int i = ITEM * run, end = min(i + run, count); i < end; i++) {
    const int number = numbers[i];
    numbers[i] = sum;
    sum += number;
  }
}

KERNEL scatter(FIRST_ITEM, POINTS, __global const int *restrict starts, __global const int *restrict cells,
               __global const int *restrict ranks, __global wide *restrict sorted, __global int *restrict positions) {
  if (ITEM >= point_count) return;
  const int slot = starts[cells[ITEM]] + ranks[ITEM];
  EACH(axis, AXES) sorted[(size_t)slot * AXES + axis] = point_at(ITEM, axis);
  positions[slot] = ITEM;
}
