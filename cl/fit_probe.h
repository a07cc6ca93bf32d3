// Probes: models of one type and the same shapes that differ in their numbers. Lanes hold probes, and on a GPU
// neighbouring work-items do, so every access is contiguous and no branch diverges.
// An array by probe has rows of `lanes` reals, a multiple of WIDTH. modules/stvmfm/layout.go writes the fields.
#include "shapes.h"

enum { SPACE_PART, TIME_PART, JOINT_PART };

// The fields of a probe. Its variogram is UNIT ((A0 - A1 time) space + C1 time + joint), as in variogram.h.
enum { UNIT, A0, A1, C1, SILL, SPACE_NUGGET, TIME_NUGGET, JOINT_NUGGET, NOISE, HEADER_FIELDS };

// Then come those of each structure. XX to ZZ and PER_TIME turn a lag into ranges.
enum { PSILL, XX, XY, XZ, YY, YZ, ZZ, PER_TIME, FIRST_SEGMENT, TABLE_END, STRUCTURE_FIELDS };
// In cokriging a probe has all these fields once for each pair of variables.

enum { LAG_EAST, LAG_NORTH, LAG_UP, LAG_TIME, LAG_NOISE, LAG_NOISE_SHARE, LAG_TO_MEAN, LAG_VARIABLES, LAG_FIELDS };

#define PROBES_PARAMETERS \
  const int lanes, const int structures, __global const int2 *kinds, __global const real *fields, __global const cubic *tables
#define PROBES lanes, structures, kinds, fields, tables

// An item works on one row, for the WIDTH probes from ITEM_LANE on.
#define ITEM_ROW (ITEM / (lanes / WIDTH))
#define ITEM_LANE (ITEM % (lanes / WIDTH) * WIDTH)

#define FIELD(index) load_lanes(fields + (index) * lanes + lane)

INLINE vreal probe_semivariance(PROBES_PARAMETERS, const int lane, __global const real *lag) {
  fields += (int)lag[LAG_VARIABLES] * (HEADER_FIELDS + structures * STRUCTURE_FIELDS) * lanes;
  const vreal noise = lag[LAG_NOISE] + lag[LAG_NOISE_SHARE] * FIELD(NOISE);
  if (lag[LAG_TO_MEAN] > 0) return FIELD(UNIT) * FIELD(SILL) / 2 + noise;
  const real east = lag[LAG_EAST], north = lag[LAG_NORTH], up = lag[LAG_UP];
  const bool apart = east != 0 || north != 0 || up != 0, later = lag[LAG_TIME] != 0;
  vreal space = 0, time = 0, joint = 0;
  if (apart) space = FIELD(SPACE_NUGGET);
  if (later) time = FIELD(TIME_NUGGET);
  if (apart || later) joint = FIELD(JOINT_NUGGET);
  for (int s = 0; s < structures; s++) {
    const int part = kinds[s].x, own = HEADER_FIELDS + s * STRUCTURE_FIELDS;
    if (!(apart && part != TIME_PART) && !(later && part != SPACE_PART)) continue;
    const vreal x = FIELD(own + XX) * east + FIELD(own + XY) * north + FIELD(own + XZ) * up;
    const vreal y = FIELD(own + YY) * north + FIELD(own + YZ) * up;
    const vreal z = FIELD(own + ZZ) * up, t = FIELD(own + PER_TIME) * lag[LAG_TIME];
    const vbits first_segment = PASTE(convert_, VECTOR(BITS))(FIELD(own + FIRST_SEGMENT));
    const vreal risen = shape_rise(kinds[s].y, x * x + y * y + z * z + t * t, tables, first_segment, FIELD(own + TABLE_END));
    const vreal gamma = FIELD(own + PSILL) * risen;
    if (part == SPACE_PART) space += gamma;
    if (part == TIME_PART) time += gamma;
    if (part == JOINT_PART) joint += gamma;
  }
  return FIELD(UNIT) * ((FIELD(A0) - FIELD(A1) * time) * space + FIELD(C1) * time + joint) + noise;
}

// The semivariance of each probe at each lag.
KERNEL semivariances(FIRST_ITEM, const int rows, PROBES_PARAMETERS, __global const real *lags, __global real *gammas) {
  if (ITEM_ROW >= rows) return;
  store_lanes(probe_semivariance(PROBES, ITEM_LANE, lags + ITEM_ROW * LAG_FIELDS), gammas + ITEM * WIDTH);
}
