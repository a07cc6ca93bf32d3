// Kriging of many small neighbourhoods at once.
#include "direct.h"
#include "evaluate.h"
#include "reduce.h"

// Solves the systems [begin, end), WIDTH at a time. A work-item takes many such packs, so that its `slots` of memory
// stay in cache, and takes them in up to four runs, along which most neighbours stay the same.
// With a width of 0 it predicts; otherwise it writes operators of `size` reals.
// `health` gets two reals a system: the least share of a pivot, and the factor by which rounding grows.
// `restrict` lets the model's numbers move out of loops. Oclgrind takes it on a kernel, but not in MODEL_PARAMETERS.
KERNEL solve(FIRST_ITEM, const int items, const int begin, const int end, const __global group *all_groups,
             const __global wide *times, const __global int *neighbours, const __global int *stations,
             const __global wide *records, const int layers, const int columns, const int with_variance,
             scratch memory, const int slots, __global real *all_operators, const int size, const int width,
             __global real *health, __constant variogram *restrict model, const __global cubic *tables,
             TILE_PARAMETERS) {
  if (ITEM >= items) return;
  memory += (size_t)(ITEM / GROUP) * slots * GROUP + ITEM % GROUP;
  const int packs = (end - begin + WIDTH - 1) / WIDTH, each = (packs + items - 1) / items, run = (each + 3) / 4;
  for (int turn = 0; turn < each; turn++) {
    const int done = turn / run * run, length = min(run, each - done);
    const int first = begin + (done * items + ITEM * length + turn - done) * WIDTH;
    if (first >= end) return;
    group groups[WIDTH];
    int numbers[WIDTH], most = 0;
    for (int l = 0; l < WIDTH; l++) {
      numbers[l] = first + l < end ? first + l : first;
      groups[l] = all_groups[numbers[l]];
      most = groups[l].neighbours > most ? groups[l].neighbours : most;
    }
    const systems s = lay_out(memory, most, layers, columns);
    for (int l = 0; l < WIDTH; l++) {
      gather(&s, l, neighbours + groups[l].first_neighbour, groups[l].neighbours, records, TIMED ? times[numbers[l]] : (wide)0);
    }
    vreal greatest;
    const lanes share = {factorise(&s, MODEL, &greatest)};
    const lanes growth = {weigh(&s) * greatest};
    for (int l = 0; l < WIDTH; l++) {
      health[2 * numbers[l]] = share.lane[l];
      health[2 * numbers[l] + 1] = growth.lane[l];
    }
    if (width == 0) {
      predict_directly(&s, groups, with_variance, MODEL, TILE);
      continue;
    }
    __global real *operators[WIDTH];
    for (int l = 0; l < WIDTH; l++) {
      operators[l] = all_operators + (size_t)(numbers[l] - begin) * size;
      list_terms(&s, l, neighbours + groups[l].first_neighbour, groups[l].neighbours, stations, operators[l]);
    }
    reduce(&s, operators, width, with_variance, MODEL);
  }
}
