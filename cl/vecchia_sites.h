// Sites: places whose time is a wide too, since no target's time is near them all. vecchia.UploadPlaces lays them out.
#include "variogram.h"

#define SITE_PARTS ((AXES + TIMED) * PARTS)
typedef struct {
  vreal part[SITE_PARTS];
} site;

typedef union {
  vreal all;
  real lane[WIDTH];
} lane_values;

INLINE vreal between_sites(MODEL_PARAMETERS, const site *a, const site *b) {
  vreal apart[4] = {0};
  EACH(i, AXES + TIMED) {
    apart[i] = a->part[i * PARTS] - b->part[i * PARTS];
#if !DOUBLE
    apart[i] += a->part[i * PARTS + 1] - b->part[i * PARTS + 1];
#endif
  }
  const lag d = {{apart[0], apart[1], AXES == 3 ? apart[2] : (vreal)0}, apart[AXES]};
  return semivariance(MODEL, &d, true, false);
}
