// Applies operators to targets, one target a lane. A work-group serves one piece, so its reads of the operator
// are broadcasts.
//   COLUMN_BLOCK  the columns that one pass sums
//   MAX_WIDTH     the entries of b that are kept, for the variance
#include "operator.h"
#include "targets.h"

typedef struct {
  int operator_number, terms, first_member, members;
} piece;

// Independent vectors of targets in flight, to hide the latency of a semivariance.
#define STREAMS (WIDTH > 1 && COLUMN_BLOCK <= 4 && !BLOCK ? 2 : 1)
#define EACH_STREAM EACH(s, STREAMS)
#define EACH_COLUMN EACH(c, COLUMN_BLOCK)

INLINE void operator_variance(const __global real *op, const int width, const int columns, const int entries,
                              vreal b[][STREAMS], vreal *variance) {
  EACH_STREAM variance[s] = R(2.0) * (op[OPERATOR_SCALE] * b[FIRST_TERM][s] + op[OPERATOR_OFFSET]);
  for (int row = 0; row < entries; row += 4) {
    const __global real *panel = op + OPERATOR_ROOT(width, columns) + ROOT_PANEL(width, row);
    vreal sums[4][STREAMS] = {{0}};
    for (int entry = row; entry < entries; entry++, panel += 4) {
      EACH(r, 4) EACH_STREAM sums[r][s] += panel[r] * b[entry][s];
    }
    EACH(r, 4) EACH_STREAM variance[s] -= sums[r][s] * sums[r][s];
  }
  for (int drift = 0; drift < DRIFTS; drift++) {
    const __global real *drift_correction = op + OPERATOR_DRIFT_CORRECTION(width, columns) + drift * width;
    vreal sum[STREAMS] = {0};
    for (int entry = 0; entry < entries; entry++) EACH_STREAM sum[s] += drift_correction[entry] * b[entry][s];
    EACH_STREAM variance[s] += sum[s] * sum[s];
  }
}

// A launch adds the terms [from, to) to the results of the last. With a variance it must take them all.
KERNEL evaluate(FIRST_ITEM, const __global piece *pieces, const __global real *restrict operators, const int size,
                const int width, const int from, const int to, const int columns, const int with_variance,
                MODEL_PARAMETERS, TILE_PARAMETERS) {
  const piece own = pieces[ITEM / GROUP];
  const int end = own.terms < to ? own.terms : to;
  const __global real *op = operators + (size_t)own.operator_number * size;
  vreal b[MAX_WIDTH][STREAMS];
  for (int first = ITEM % GROUP * WIDTH * STREAMS; first < own.members; first += GROUP * WIDTH * STREAMS) {
    int numbers[STREAMS][WIDTH];
    target t[STREAMS];
    EACH_STREAM {
      EACH_LANE {
        const int member = first + s * WIDTH + l;
        numbers[s][l] = members[own.first_member + (member < own.members ? member : first)];
      }
      t[s] = read_target(TILE, numbers[s]);
      b[0][s] = 1;
      for (int d = 0; d < DRIFTS; d++) b[1 + d][s] = read_drift(TILE, numbers[s], d) - op[OPERATOR_DRIFT + d];
    }
    for (int next = 0; next < columns; next += COLUMN_BLOCK) {
      const int column = next + COLUMN_BLOCK <= columns ? next : columns - COLUMN_BLOCK;
      const __global real *weights = op + OPERATOR_WEIGHTS(width) + column;
      vreal sums[COLUMN_BLOCK][STREAMS] = {{0}};
      if (from > 0) EACH_COLUMN EACH_STREAM sums[c][s] = read_result(TILE, numbers[s], column + c);
      for (int entry = 0; entry < FIRST_TERM && from == 0; entry++) {
        EACH_COLUMN EACH_STREAM sums[c][s] += weights[entry * columns + c] * b[entry][s];
      }
      weights += (size_t)(FIRST_TERM + from) * columns;
      for (int term = from; term < end; term++, weights += columns) {
        const place p = broadcast(op + OPERATOR_PLACES + term * PLACE);
        EACH_STREAM {
          const vreal gamma = from_target(MODEL, &t[s], &p, !COLLAPSES);
          EACH_COLUMN sums[c][s] += weights[c] * gamma;
          if (with_variance) b[FIRST_TERM + term][s] = gamma;
        }
      }
      // The last pass may overlap the one before it.
      EACH_COLUMN if (column + c >= next) EACH_STREAM write_result(TILE, numbers[s], column + c, sums[c][s]);
    }
    if (with_variance) {
      vreal variance[STREAMS];
      operator_variance(op, width, columns, FIRST_TERM + own.terms, b, variance);
      EACH_STREAM write_result(TILE, numbers[s], columns, variance[s]);
    }
  }
}
