// Even grids over a lattice of 2^DEPTH steps a side that covers [-1/2, 1/2]. A block of level L is 2^-L wide.
// Grid 0 covers the lattice, and each crowded cell holds a finer grid. A grid's cells are numbered along the
// Z curve, so every block's points are adjacent once the points are sorted by cell.
#include "idw_points.h"

#define DEPTH 44
#define LATTICE_STEP R(0x1p-44)

typedef struct {
  int first;       // its place in the arrays by cell, which have one more entry after a grid's last cell
  int level;       // of the block that it covers
  int cell_level;  // of its cells
  int outer, code; // the grid that holds it, and its cell there
} grid;

// lattice_of is within two steps of the truth. It pulls a remote target in, which only makes it seem nearer.
INLINE long lattice_of(const wide x) {
  const real limit = R(0x1p17);
#if DOUBLE
  const long steps = (long)(clamp(x, -limit, limit) / LATTICE_STEP);
#else
  const long steps = (long)(clamp(x.x, -limit, limit) / LATTICE_STEP) + (fabs(x.x) < limit ? (long)(x.y / LATTICE_STEP) : 0);
#endif
  return steps + (1L << (DEPTH - 1));
}
