// Sample variograms and their fits, as one program, since each program costs start-up time.
// The host defines MOST_NEIGHBOURS and the resolution of the tables of shapes.h.
#include "sample.h"
#include "fit_surface.h"
#include "fit_trial.h"
