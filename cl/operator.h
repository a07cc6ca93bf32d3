// An operator is all that is left of a solved system for its targets. With b = [1, the target's drift less the
// reference's, its semivariance to each term], a column is weights . b and the variance is
// 2 (scale b[first term] + offset) - |root b|^2 + |drift_correction b|^2. modules/ostkim/internal/krige/operator.go explains it.
//
// `width` is the most entries of any b in a launch, in whole fours. An operator's reals are, in order:
#define OPERATOR_SCALE 0
#define OPERATOR_OFFSET 1
#define OPERATOR_DRIFT 2                                                      // the reference's
#define OPERATOR_PLACES (OPERATOR_DRIFT + DRIFTS)                             // [term][PLACE]
#define OPERATOR_WEIGHTS(width) (OPERATOR_PLACES + (width) * PLACE)           // [entry][column]
#define OPERATOR_ROOT(width, columns) (OPERATOR_WEIGHTS(width) + (width) * (columns))
// The root is upper triangular, in panels of four rows, each [entry from the diagonal on][4].
#define ROOT_PANEL(width, row) ((row) * (width) - (row) * ((row) - 4) / 2)
#define OPERATOR_DRIFT_CORRECTION(width, columns) (OPERATOR_ROOT(width, columns) + ROOT_PANEL(width, width)) // [drift][entry]

#define FIRST_TERM (1 + DRIFTS)
#define COLLAPSES (JOINT == 0 && VARIABLES == 1) // a term is a station, and not an observation
