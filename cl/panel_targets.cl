// The semivariances between stations and targets, as the right factor of panel_products.cl.
#include "panel.h"
#include "targets.h"

// Writes a row for each station, and then a row of ones. A work-item takes `run` rows of one vector of targets.
// Columns past the last target repeat it.
KERNEL semivariances(FIRST_ITEM, const int vectors, const int stations, const int run, const __global real *places,
                     MODEL_PARAMETERS, TILE_PARAMETERS) {
  const int column = ITEM % vectors * WIDTH, first = ITEM / vectors * run;
  if (first > stations) return;
  int numbers[WIDTH];
  EACH_LANE numbers[l] = column + l < tile_size ? column + l : tile_size - 1;
  const target t = read_target(TILE, numbers);
  __global real *row = results + strip_row(column / STRIP, stations + 1, first) + column % STRIP;
  const int end = first + run < stations ? first + run : stations;
  for (int station = first; station < end; station++, row += STRIP) {
    const place p = broadcast(places + (size_t)station * PLACE);
    *(__global vreal *)row = from_target(MODEL, &t, &p, false);
  }
  if (first + run > stations) *(__global vreal *)row = 1;
}
