// Sums weighted semivariances from spans of sources to targets, one target a lane. A work-group serves one piece,
// so its reads of the sources are broadcasts.
#include "vecchia_sites.h"

typedef struct {
  int first_target, end_target, first_span, end_span, first_result;
} piece;

// Independent vectors of targets in flight, to hide the latency of a semivariance.
#define STREAMS (WIDTH > 1 ? 2 : 1)
#define EACH_SUM UP_TO(4, c, columns) EACH(s, STREAMS)

// The weights alternate in sign and are far larger than their sum. So short runs are summed apart, and what
// rounding takes when they are joined is kept (Kahan).
#define RUN 32

#define SUM_PARAMETERS \
  const __global piece *pieces, const __global int *spans, const __global real *targets, \
      const __global real *sources, const __global real *weights, const int slots, __global real *results, MODEL_PARAMETERS
#define SUM_ARGUMENTS pieces, spans, targets, sources, weights, slots, results, MODEL

// Each piece writes sums of its own to `results`, which holds `slots` reals a column.
INLINE void sum(const int item, const int columns, SUM_PARAMETERS) {
  const piece own = pieces[item / GROUP];
  const int first = own.first_target + item % GROUP * WIDTH * STREAMS;
  if (first >= own.end_target) return;
  site at[STREAMS];
  EACH(s, STREAMS) EACH(part, SITE_PARTS) {
    lane_values v;
    for (int l = 0; l < WIDTH; l++) {
      const int slot = first + s * WIDTH + l;
      v.lane[l] = targets[(size_t)(slot < own.end_target ? slot : first) * SITE_PARTS + part];
    }
    at[s].part[part] = v.all;
  }
  vreal total[4][STREAMS] = {{0}}, excess[4][STREAMS] = {{0}};
  for (int span = own.first_span; span < own.end_span; span++) {
    const int end = spans[2 * span + 1];
    for (int source = spans[2 * span]; source < end;) {
      vreal run[4][STREAMS];
      EACH_SUM run[c][s] = -excess[c][s];
      for (const int stop = source + RUN < end ? source + RUN : end; source < stop; source++) {
        site from;
        EACH(part, SITE_PARTS) from.part[part] = sources[(size_t)source * SITE_PARTS + part];
        vreal gamma[STREAMS];
        EACH(s, STREAMS) gamma[s] = between_sites(MODEL, &at[s], &from);
        EACH_SUM run[c][s] += weights[(size_t)source * columns + c] * gamma[s];
      }
      EACH_SUM {
        const vreal joined = total[c][s] + run[c][s];
        excess[c][s] = (joined - total[c][s]) - run[c][s];
        total[c][s] = joined;
      }
    }
  }
  EACH_SUM {
    const lane_values v = {total[c][s]};
    for (int l = 0; l < WIDTH && first + s * WIDTH + l < own.end_target; l++) {
      results[(size_t)c * slots + own.first_result + first - own.first_target + s * WIDTH + l] = v.lane[l];
    }
  }
}

KERNEL sum_one(FIRST_ITEM, SUM_PARAMETERS) { sum(ITEM, 1, SUM_ARGUMENTS); }

KERNEL sum_four(FIRST_ITEM, SUM_PARAMETERS) { sum(ITEM, 4, SUM_ARGUMENTS); }
