// The layout of a matrix that is the right factor of a product: strips of STRIP columns, each [row][column].
// A work-item takes STREAMS vectors of a strip's columns, and LANES neighbouring work-items take the whole strip.
#include "unroll.h"

#define STREAMS 3
#define STRIP (STREAMS * LANES * WIDTH)

// The first entry of a row of a strip.
INLINE size_t strip_row(const int strip, const int rows, const int row) { return ((size_t)strip * rows + row) * STRIP; }

// Where a work-item's vector begins in a strip.
#define IN_STRIP(stream) (((stream) * LANES + ITEM % LANES) * WIDTH)
