// The observations and targets of IDW, scaled so that the observations lie within [-1/2, 1/2]. The host defines:
//   AXES    2, or 3 for a third coordinate or for places on the earth
//   LAYERS  the values that an observation carries
//   AOAS    1 for an array of aligned structures, 0 for a structure of arrays
//   TILED   1 if FOR_EACH_POINT goes through local memory
#include "unroll.h"

#define NO_POINT (-1)
#define FAR_AWAY R(0x1p110) // more than any squared distance

typedef struct __attribute__((aligned(16))) {
  wide at[AXES];
  real value[LAYERS];
} point;

#if AOAS
#define POINTS const int point_count, __global const point *points
#define point_at(i, axis) (points[i].at[axis])
#define point_value(i, layer) (points[i].value[layer])
#else
#define POINTS const int point_count, __global const wide *points
#define point_at(i, axis) (points[(size_t)(axis) * point_count + (i)])
#define point_value(i, layer) \
  (((__global const real *)(points + (size_t)AXES * point_count))[(size_t)(layer) * point_count + (i)])
#endif

// Here and below, structures are filled rather than returned, which Oclgrind cannot run once inlined.
INLINE void load_point(point *p, POINTS, const int i) {
  EACH(axis, AXES) p->at[axis] = point_at(i, axis);
  EACH(layer, LAYERS) p->value[layer] = point_value(i, layer);
}

// FOR_EACH_POINT runs the statement for each point p, at the positions i from one up to another.
// Every work-item of a group must reach it with the same positions, and it must stand at the top level of a kernel.
#if TILED
#define FOR_EACH_POINT(p, i, from, to, statement)                    \
  __local point tile[GROUP];                                         \
  for (int first = from; first < to; first += GROUP) {               \
    const int mine = get_local_id(0), end = min(first + GROUP, to);  \
    point p;                                                         \
    load_point(&p, point_count, points, min(first + mine, end - 1)); \
    tile[mine] = p;                                                  \
    barrier(CLK_LOCAL_MEM_FENCE);                                    \
    for (int i = first; i < end; i++) {                              \
      p = tile[i - first];                                           \
      statement;                                                     \
    }                                                                \
    barrier(CLK_LOCAL_MEM_FENCE);                                    \
  }
#else
#define FOR_EACH_POINT(p, i, from, to, statement) \
  for (int i = from; i < to; i++) {               \
    point p;                                      \
    load_point(&p, point_count, points, i);       \
    statement;                                    \
  }
#endif

#if DOUBLE
typedef vreal vwide;
#else
typedef struct {
  vreal x, y;
} vwide;
#endif

// The targets of one work-item, one a lane.
typedef struct {
  vwide at[AXES];
  vbits left_out; // the position of the point to ignore, or NO_POINT
} target;

#define TARGETS const int target_count, __global const wide *places, __global const int *left_out

// A lane past the last target repeats it, and stores nothing.
#define target_of(item, lane) min((item) * WIDTH + (lane), target_count - 1)

// gather sets the lanes of a vector to an expression in i, the number of the lane's target.
#define gather(vector, type, item, expression) \
  {                                            \
    type lanes[WIDTH];                         \
    EACH(lane, WIDTH) {                        \
      const int i = target_of(item, lane);     \
      lanes[lane] = (expression);              \
    }                                          \
    vector = load_lanes(lanes);                \
  }

INLINE void load_target(target *t, TARGETS, const int item) {
  EACH(axis, AXES) {
#if DOUBLE
    gather(t->at[axis], real, item, places[i * AXES + axis]);
#else
    gather(t->at[axis].x, real, item, places[i * AXES + axis].x);
    gather(t->at[axis].y, real, item, places[i * AXES + axis].y);
#endif
  }
  gather(t->left_out, BITS, item, left_out[i]);
}

// Unlike fmin and fmax these need not mind NaN, and so take one instruction.
INLINE vreal lesser(const vreal a, const vreal b) { return a < b ? a : b; }
INLINE vreal greater(const vreal a, const vreal b) { return a > b ? a : b; }

// squared_distance is FAR_AWAY where the target must ignore point p, at position i.
INLINE vreal squared_distance(const target *t, const point *p, const int i) {
  vreal square = 0;
  EACH(axis, AXES) {
    const vreal d = difference(t->at[axis], p->at[axis]);
    square = axis ? d * d + square : d * d;
  }
  return t->left_out == (vbits)i ? (vreal)FAR_AWAY : square;
}
