// Probes: models of one type and the same shapes that differ in their numbers. Lanes hold probes, and on a GPU
// neighbouring work-items do, so every access is contiguous and no branch diverges.
// An array by probe has rows of `lanes` reals, a multiple of WIDTH. modules/stvmfm/probes.go writes the fields.
#include "shapes.h"

enum { SPACE_PART, TIME_PART, JOINT_PART };
enum { EXPONENTIAL_CODE, GAUSSIAN_CODE, SPHERICAL_CODE, POWER_CODE, MATERN_CODE };
enum { SPACE_WEIGHT, TIME_WEIGHT, CROSS_WEIGHT, TIME_SCALE, HEADER_FIELDS };
enum { NUGGET, PSILL, PER_RANGE, EAST_EAST, EAST_NORTH, NORTH_NORTH, SHAPE_PARAMETER, STRUCTURE_FIELDS };
enum { LAG_EAST_EAST, LAG_EAST_NORTH, LAG_NORTH_NORTH, LAG_UP_UP, LAG_TIME, LAG_FIELDS };

#define PROBES_PARAMETERS \
  const int lanes, const int structures, __global const int2 *kinds, __global const real *fields, __global const real *tables
#define PROBES lanes, structures, kinds, fields, tables

// An item works on one row, for the WIDTH probes from ITEM_LANE on.
#define ITEM_ROW (ITEM / (lanes / WIDTH))
#define ITEM_LANE (ITEM % (lanes / WIDTH) * WIDTH)

// A table holds log2 of the variogram at even steps of log2 r. Below it, the line through two nodes carries on.
INLINE vreal tabulated_rise(const vreal r, const vreal table_start, __global const real *tables) {
  const vreal position = fmin((log(r) * LOG2_E - TABLE_LOWEST_OCTAVE) * TABLE_STEPS_PER_OCTAVE, (vreal)(TABLE_LENGTH - 3));
  const vreal node = fmax(floor(position), (vreal)1), f = position - node;
  real first[WIDTH], nodes[4][WIDTH];
  store_lanes(table_start + node - 1, first);
  for (int l = 0; l < WIDTH; l++) {
    for (int k = 0; k < 4; k++) nodes[k][l] = tables[(int)first[l] + k];
  }
  const vreal y0 = load_lanes(nodes[0]), y1 = load_lanes(nodes[1]), y2 = load_lanes(nodes[2]), y3 = load_lanes(nodes[3]);
  const vreal before = y1 - y0, within = y2 - y1, after = y3 - y2;
  const vreal bend = fmax(f, (vreal)0) * (f - 1) * ((within - before) / 2 + (f + 1) * (after - 2 * within + before) / 6);
  return exp(R(0.6931471805599453) * (y1 + (f * within + bend)));
}

INLINE vreal probe_rise(const int shape, const vreal r, const vreal parameter, __global const real *tables) {
  if (shape == EXPONENTIAL_CODE || shape == GAUSSIAN_CODE) return one_minus_exp2(LOG2_E * (shape == GAUSSIAN_CODE ? r * r : r));
  if (shape == POWER_CODE) return exp(parameter * log(r));
  if (shape == MATERN_CODE) return tabulated_rise(r, parameter, tables);
  const vreal within = fmin(r, (vreal)1);
  return within * (R(1.5) - R(0.5) * within * within);
}

INLINE vreal probe_semivariance(PROBES_PARAMETERS, const int lane, __global const real *lag) {
#define FIELD(index) load_lanes(fields + (index) * lanes + lane)
  const bool apart = lag[LAG_EAST_EAST] + lag[LAG_NORTH_NORTH] + lag[LAG_UP_UP] > 0, later = lag[LAG_TIME] > 0;
  vreal space = 0, time = 0, joint = 0;
  for (int s = 0; s < structures; s++) {
    const int part = kinds[s].x, own = HEADER_FIELDS + s * STRUCTURE_FIELDS;
    if (!(apart && part != TIME_PART) && !(later && part != SPACE_PART)) continue;
    vreal distance = lag[LAG_TIME];
    if (part != TIME_PART) {
      distance *= part == JOINT_PART ? FIELD(TIME_SCALE) : (vreal)0;
      distance = sqrt(distance * distance + FIELD(own + EAST_EAST) * lag[LAG_EAST_EAST] + FIELD(own + EAST_NORTH) * lag[LAG_EAST_NORTH] +
                      FIELD(own + NORTH_NORTH) * lag[LAG_NORTH_NORTH] + lag[LAG_UP_UP]);
    }
    const vreal risen = probe_rise(kinds[s].y, distance * FIELD(own + PER_RANGE), FIELD(own + SHAPE_PARAMETER), tables);
    const vreal gamma = FIELD(own + NUGGET) + FIELD(own + PSILL) * risen;
    if (part == SPACE_PART) space += gamma;
    if (part == TIME_PART) time += gamma;
    if (part == JOINT_PART) joint += gamma;
  }
  return FIELD(SPACE_WEIGHT) * space + (FIELD(TIME_WEIGHT) - FIELD(CROSS_WEIGHT) * space) * time + joint;
#undef FIELD
}

// The semivariance of each probe at each lag.
KERNEL semivariances(FIRST_ITEM, const int rows, PROBES_PARAMETERS, __global const real *lags, __global real *gammas) {
  if (ITEM_ROW >= rows) return;
  store_lanes(probe_semivariance(PROBES, ITEM_LANE, lags + ITEM_ROW * LAG_FIELDS), gammas + ITEM * WIDTH);
}
