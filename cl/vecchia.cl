// Kriges points from their neighbours, one a lane, in the form that `system` in internal/numeric/vecchia/weigh.go sets out.
#define DRIFTS 0
#include "ldl.h"
#include "vecchia_sites.h"

// What is kept of each member, after its site. Member 0 is the reference, and the last is the point itself.
#define HALF_NOISE 8
#define IS_MEAN 9
#define IS_LIVE 10 // 0 for padding, which gets a row of the identity
#define TO_REFERENCE 11
#define MEMBER_SLOTS 12
#define MEMBER(i, slot) AT(members, (i) * MEMBER_SLOTS + (slot))
#define IN_LANE(memory, l) ((__global real *)&(memory))[l]

INLINE vreal between_members(MODEL_PARAMETERS, scratch members, const int i, const int j, const real sill) {
  site a, b;
  EACH(part, SITE_PARTS) {
    a.part[part] = MEMBER(i, part);
    b.part[part] = MEMBER(j, part);
  }
  const vreal gamma = between_sites(MODEL, &a, &b);
  return (MEMBER(i, IS_MEAN) + MEMBER(j, IS_MEAN) > R(0.0) ? (vreal)(R(0.5) * sill) : gamma) + (MEMBER(i, HALF_NOISE) + MEMBER(j, HALF_NOISE));
}

// Sets t to the covariances of member i's increment with those of the members before it.
OUTLINE void fill_row(MODEL_PARAMETERS, scratch members, const int i, const real sill, scratch t) {
  const vreal to_reference = MEMBER(i, TO_REFERENCE) = between_members(MODEL, members, i, 0, sill);
  for (int j = 1; j < i; j++) {
    const vreal entry = to_reference + MEMBER(j, TO_REFERENCE) - between_members(MODEL, members, i, j, sill);
    AT(t, j - 1) = MEMBER(i, IS_LIVE) * MEMBER(j, IS_LIVE) * entry;
  }
}

// Solves `rows` rows, of the points from `first_point` on. A sill of 0 means an unknown mean. `results` gets all
// the weights, then the variances, then the least share of each row's pivots.
KERNEL weigh(FIRST_ITEM, const int items, const int first_point, const int rows, const int width,
             const __global int *neighbours, const __global real *sites, const __global real *noise, const int noisy,
             const real sill, scratch memory, const int slots, __global real *results, MODEL_PARAMETERS) {
  if (ITEM >= items) return;
  const int size = (width + 3) / 4 * 4, own = size + 1;
  scratch members = memory + (size_t)(ITEM / GROUP) * slots * GROUP + ITEM % GROUP;
  scratch factor = FROM(members, (size + 2) * MEMBER_SLOTS), work = FROM(factor, TRIANGLE(size));
  for (int first = ITEM * WIDTH; first < rows; first += items * WIDTH) {
    for (int l = 0; l < WIDTH; l++) {
      const int row = first + l < rows ? first + l : first;
      for (int i = 0; i <= own; i++) {
        const int point = i == own ? first_point + row : i < width ? neighbours[row * width + i] : -1;
        const bool is_mean = i == size && sill > R(0.0);
        EACH(part, SITE_PARTS) IN_LANE(MEMBER(i, part), l) = sites[(size_t)(point < 0 ? 0 : point) * SITE_PARTS + part];
        IN_LANE(MEMBER(i, HALF_NOISE), l) = noisy && point >= 0 ? R(0.5) * noise[point] : R(0.0);
        IN_LANE(MEMBER(i, IS_MEAN), l) = is_mean;
        IN_LANE(MEMBER(i, IS_LIVE), l) = is_mean || point >= 0;
      }
    }
    lane_values share = {MEMBER(0, IS_LIVE)};
    for (int row = 0; row < size; row += 4) {
      for (int r = 0; r < 4; r++) {
        const int i = row + r + 1;
        fill_row(MODEL, members, i, sill, FROM(work, r * size));
        AT(work, r * size + i - 1) = MEMBER(i, IS_LIVE) > R(0.0) ? R(2.0) * MEMBER(i, TO_REFERENCE) : (vreal)1;
      }
      const vreal least = factor_four(work, size, factor, row, size);
      share.all = least < share.all ? least : share.all;
    }
    fill_row(MODEL, members, own, sill, work);
    forward_one(work, factor, size);
    const vreal unconditional = R(2.0) * MEMBER(own, TO_REFERENCE);
    lane_values variance = {unconditional}, reference = {(vreal)1};
    for (int k = 0; k < size; k++) variance.all -= AT(work, k) * AT(work, k) * AT(factor, TRIANGLE(k) + k);
    share.all = variance.all > share.all * unconditional ? share.all : variance.all / unconditional;
    backward(work, factor, size);
    for (int k = 0; k < size; k++) reference.all -= AT(work, k);
    for (int l = 0; l < WIDTH && first + l < rows; l++) {
      __global real *weights = results + (first + l) * width;
      weights[0] = reference.lane[l];
      for (int i = 1; i < width; i++) weights[i] = IN_LANE(AT(work, i - 1), l);
      results[rows * width + first + l] = variance.lane[l];
      results[rows * (width + 1) + first + l] = share.lane[l];
    }
  }
}
