package workload

import (
	"cmp"
	"math/rand/v2"
	"strconv"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/model"
)

// The models of the generated data.
var (
	Exponential = model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 4, Range: 150_000}}}
	ProductSum  = model.Model{
		Type: model.ProductSum, K1: 0.2, K2: 1, K3: 1,
		Space: Exponential.Space, Time: model.Nested{{Shape: model.Spherical, Nugget: 0.1, PSill: 3, Range: 6}},
	}
	Bedded = model.Model{Type: model.Spatial, Space: model.Nested{
		{Shape: model.Spherical, Nugget: 0.1, PSill: 1, Range: 400, Angle: 30, Ratio: 0.6, VerticalRatio: 0.1},
	}}
)

// The partial sills and nuggets of the value and the secondary variable. A cokriging Map takes the rest from its Model.
var (
	PSills  = config.Matrix{{4, 3}, {3, 4}}
	Nuggets = config.Matrix{{0.1, 0}, {0, 0.1}}
)

// Adaptive is adaptive IDW with krigo's default parameters.
var Adaptive = reference.IDW{K: 15, Alphas: [5]float64{1.5, 2, 2.5, 3, 3.5}, RMax: 2}

// Map is a job on generated data, with a grid over the square.
type Map struct {
	Shape
	Columns, Rows int
	Times         []float64
	Levels        []float64 // of holes, from the top down
	Precision     string    // empty for the device's best

	// Kriging.
	Model      model.Model
	Neighbours reference.Neighbourhood // Stations and Times alone
	Variance   bool
	Untuned    bool // krigo fits the model and chooses the neighbours
	AllData    bool // it may not choose a local neighbourhood

	// Realisations, if above 0, are simulated, and only their mean and variance are written.
	Realisations int

	// IDW, if set, replaces kriging.
	IDW       *reference.IDW
	Tolerance float64
}

// Grid holds the targets.
func (m Map) Grid() raster.Grid {
	return raster.Grid{XMax: m.side(), YMax: m.side(), Columns: m.Columns, Rows: m.Rows}
}

// Steps is the number of grids for each layer.
func (m Map) Steps() int { return max(1, len(m.Times), len(m.Levels)) }

// Targets is the number of cells in all those grids.
func (m Map) Targets() int { return m.Columns * m.Rows * m.Steps() }

// Job reads a file from Data.WriteCSV or, without one, takes its data from memory.
func (m Map) Job(file, device string) *config.Job {
	job := &config.Job{
		Target:  config.Target{Extent: []float64{0, 0, m.side(), m.side()}, Size: []int{m.Columns, m.Rows}, Levels: config.Levels{At: m.Levels}},
		Output:  config.Output{Variance: m.Variance},
		Compute: config.Compute{Device: device, Precision: m.Precision},
	}
	if file != "" {
		job.Data = config.Data{File: file, X: "x", Y: "y", Value: m.LayerNames()}
		if m.Shape.Steps > 0 {
			job.Data.Time = []string{"t"}
		}
		if m.Samples > 0 {
			job.Data.Z = "z"
		}
		if m.Secondary > 0 {
			job.Data.Secondary = []string{secondaryName}
		}
	}
	for _, time := range m.Times {
		job.Target.Times.At = append(job.Target.Times.At, strconv.FormatFloat(time, 'f', -1, 64))
	}
	switch w := m.IDW; {
	case w == nil:
		m.setKriging(job)
	case w.K > 0:
		job.Method, job.IDW = "aidw", config.IDW{K: w.K, Alphas: w.Alphas[:], RMin: w.RMin, RMax: w.RMax, Tolerance: &m.Tolerance}
	default:
		job.Method, job.IDW = "idw", config.IDW{Power: w.Power, Tolerance: &m.Tolerance}
	}
	return job
}

func (m Map) setKriging(job *config.Job) {
	if m.Untuned {
		if m.AllData {
			job.Neighbours.Stations = config.All
		}
		return
	}
	job.Model, job.Neighbours = config.Model{}.With(m.Model), Neighbours(m.Neighbours, m.Shape.Steps > 0)
	if m.Secondary > 0 {
		structure := &job.Model.Space[0]
		structure.PSill, structure.Nugget = nil, nil
		structure.PSills, structure.Nuggets = &PSills, &Nuggets
	}
	if m.Realisations > 0 {
		job.Method, job.Simulation.Realisations = "simulation", m.Realisations
		job.Output.Realisations = new(false)
	}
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
// Targets are numbered cell by cell, then time by time or level by level.
func (m Map) Sample(n int) []int {
	total := m.Targets()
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
		if m.Levels != nil {
			places.Z = append(places.Z, m.Levels[target/grid.Cells()])
		}
	}
	return places
}

// Reference computes some targets of one layer by the serial textbook method.
func (m Map) Reference(data *Data, layer int, targets []int) reference.Estimates {
	if m.IDW != nil {
		return reference.Estimates{Prediction: m.IDW.Predict(data.Places, data.Layers[layer], m.Places(targets)).Prediction}
	}
	if m.Samples > 0 { // in three dimensions krigo measures through the anisotropy
		m.Neighbours.Transform = m.Model.Space[0].Transform()
	}
	if m.Secondary > 0 {
		cokriging := reference.Cokriging{Variogram: m.crossVariogram, Neighbours: m.Neighbours}
		return cokriging.Predict(data.Places, [][]float64{data.Layers[layer], data.Secondary}, m.Places(targets)).Estimates
	}
	kriging := reference.Kriging{Model: m.Model, Neighbours: m.Neighbours}
	return kriging.Predict(data.Places, data.Layers[layer], m.Places(targets))
}

func (m Map) crossVariogram(i, j int) model.Nested {
	structure := m.Model.Space[0]
	structure.PSill, structure.Nugget = PSills[i][j], Nuggets[i][j]
	return model.Nested{structure}
}
