// Loops that unroll, so that the small arrays which they index live in registers.
#include "common.h"

#define EACH(i, count) _Pragma("unroll") for (int i = 0; i < (count); i++)

// For a count that is known only after inlining, by when the compiler has already given up on the loop.
#define UP_TO(most, i, count) EACH(i, most) if (i < (count))
