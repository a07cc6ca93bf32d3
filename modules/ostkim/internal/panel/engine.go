package panel

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/stdom"
)

// workspace does the heavy steps, and owns their operands. After its first failure it does nothing, so one look at
// err covers a series of calls. All matrices are contiguous.
type workspace interface {
	left(m *mat.Dense) operand
	right(m *mat.Dense) operand
	// semivariances is a right operand with a column for each target: a row for each station, then a row of ones.
	semivariances(c *covariance, stations []variogram.Lag, targets *stdom.Targets, block bool) operand

	product(left, right operand) operand // a right operand
	productInto(result *mat.Dense, left, right operand)
	square(right operand)
	// gapsInto writes a row for each root. The weights have a row for each band and station.
	gapsInto(result *mat.Dense, roots []*gapRoot, bands int, weights operand)

	nested() workspace // shares the failure, for operands that should be released sooner
	release()
	err() error
}

// operand is a matrix where its workspace needs it.
type operand struct {
	rows, columns int
	matrix        *mat.Dense
	buffer        *host.Buffer
}

func newWorkspace(ctx context.Context, session *host.Session) (workspace, error) {
	if session == nil {
		return &goWorkspace{ctx: ctx}, nil
	}
	return newDeviceWorkspace(ctx, session)
}

func isSingle(session *host.Session) bool { return session != nil && session.Precision == host.Single }
