package workload

import (
	"cmp"
	"math/rand/v2"
	"strconv"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/raster"
	"github.com/krigo/krigo/internal/reference"
	"github.com/krigo/krigo/model"
)

// The models of the generated data.
var (
	Exponential = model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 4, Range: 150_000}}}
	ProductSum  = model.Model{
		Type: model.ProductSum, K1: 0.2, K2: 1, K3: 1,
		Space: Exponential.Space, Time: model.Nested{{Shape: model.Spherical, Nugget: 0.1, PSill: 3, Range: 6}},
	}
)

// Adaptive is adaptive IDW with krigo's default parameters.
var Adaptive = reference.IDW{K: 15, Alphas: [5]float64{1.5, 2, 2.5, 3, 3.5}, RMax: 2}

// Map is a job on generated data, with a grid over the square.
type Map struct {
	Shape
	Columns, Rows int
	Times         []float64
	Precision     string // empty for the device's best

	// Kriging.
	Model      model.Model
	Neighbours reference.Neighbourhood // Stations and Times alone
	Variance   bool

	// IDW, if set, replaces kriging.
	IDW       *reference.IDW
	Tolerance float64
}

// Grid holds the targets.
func (m Map) Grid() raster.Grid {
	return raster.Grid{XMax: Side, YMax: Side, Columns: m.Columns, Rows: m.Rows}
}

// Steps is the number of grids for each layer.
func (m Map) Steps() int { return max(1, len(m.Times)) }

// Job reads a file from Data.WriteCSV or, without one, takes its data from memory.
func (m Map) Job(file, device string) *config.Job {
	job := &config.Job{
		Target:  config.Target{Extent: []float64{0, 0, Side, Side}, Size: []int{m.Columns, m.Rows}},
		Output:  config.Output{Variance: m.Variance},
		Compute: config.Compute{Device: device, Precision: m.Precision},
	}
	if file != "" {
		job.Data = config.Data{File: file, X: "x", Y: "y", Value: m.LayerNames()}
		if m.Shape.Steps > 0 {
			job.Data.Time = []string{"t"}
		}
	}
	for _, time := range m.Times {
		job.Target.Times.At = append(job.Target.Times.At, strconv.FormatFloat(time, 'f', -1, 64))
	}
	switch w := m.IDW; {
	case w == nil:
		job.Model, job.Neighbours = config.Model{}.With(m.Model), Neighbours(m.Neighbours, m.Shape.Steps > 0)
	case w.K > 0:
		job.Method, job.IDW = "aidw", config.IDW{K: w.K, Alphas: w.Alphas[:], RMin: w.RMin, RMax: w.RMax, Tolerance: &m.Tolerance}
	default:
		job.Method, job.IDW = "idw", config.IDW{Power: w.Power, Tolerance: &m.Tolerance}
	}
	return job
}

// Neighbours is a neighbourhood of stations by times, as a job has it.
func Neighbours(n reference.Neighbourhood, timed bool) config.Neighbours {
	keys := config.Neighbours{Stations: cmp.Or(config.Count(n.Stations), config.All)}
	if timed {
		keys.Times = cmp.Or(config.Count(n.Times), config.All)
	}
	return keys
}

// Sample picks n targets, always alike: the last, the first, and others at random.
// Targets are numbered cell by cell, then time by time.
func (m Map) Sample(n int) []int {
	total := m.Grid().Cells() * m.Steps()
	targets, random := []int{total - 1, 0}, rand.New(rand.NewPCG(uint64(total), 3))
	for len(targets) < n {
		targets = append(targets, random.IntN(total))
	}
	return targets[:n]
}

// Places locates targets.
func (m Map) Places(targets []int) (places reference.Places) {
	grid := m.Grid()
	for _, target := range targets {
		cell := target % grid.Cells()
		places.X, places.Y = append(places.X, grid.X(cell%m.Columns)), append(places.Y, grid.Y(cell/m.Columns))
		if m.Times != nil {
			places.Time = append(places.Time, m.Times[target/grid.Cells()])
		}
	}
	return places
}

// Reference computes some targets of one layer by the serial textbook method.
func (m Map) Reference(data *Data, layer int, targets []int) reference.Estimates {
	if m.IDW != nil {
		return reference.Estimates{Prediction: m.IDW.Predict(data.Places, data.Layers[layer], m.Places(targets)).Prediction}
	}
	kriging := reference.Kriging{Model: m.Model, Neighbours: m.Neighbours}
	return kriging.Predict(data.Places, data.Layers[layer], m.Places(targets))
}
