package method

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/run/tile"
)

// Ensemble is a Problem whose targets depend on each other. Its tiles are batches of realisations, each over all the
// targets, and its fields are known only once every batch is done. TileShape then cuts up the writing alone.
type Ensemble interface {
	Problem
	Batches() int
	// Gather starts to collect the batches. What does not fit in memory goes to a nameless file in folder.
	Gather(folder string) (Gathering, error)
	// Regions sums up the realisations of each layer over all the targets, from a run's tally.
	Regions(tally tile.Tally) []Region
}

// Gathering collects the batches of an Ensemble, and then gives its fields. It is for one goroutine.
type Gathering interface {
	// Add takes the batches in their order, and keeps some of their memory.
	Add(batch int, result *tile.Result) error
	// Fields returns those of some places of a sheet, once all the batches are in.
	Fields(sheet, from, to int) ([][]float64, error)
	Close()
}

// Region holds figures over all the targets with a value, one for each realisation of a layer. Cells count by their
// areas, and points alike. With several times or levels, it is the mean over those.
type Region struct {
	Layer string
	Area  float64 // in the unit of the coordinates, or square metres for degrees; 0 for points
	Means []float64
	Above []Above
}

// Above is the share of a Region that exceeds a threshold.
type Above struct {
	Threshold float64
	Shares    []float64
}

// Spread sums up one figure over the realisations. Low and High hold nine in ten of them between them.
type Spread struct{ Mean, Low, Median, High float64 }

// SpreadOf is all 0 for no values.
func SpreadOf(values []float64) Spread {
	if len(values) == 0 {
		return Spread{}
	}
	sorted := slices.Sorted(slices.Values(values))
	at := func(probability float64) float64 { return stat.Quantile(probability, stat.Empirical, sorted, nil) }
	return Spread{stat.Mean(sorted, nil), at(0.05), at(0.5), at(0.95)}
}
