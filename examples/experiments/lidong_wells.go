package main

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/workload"
	"github.com/krigo/krigo/model"
)

const wellCount = 10

// wellMethod is a step of Li and Dong's optimisation. The zero value does everything for every cell and layer.
type wellMethod struct{ oneMatrix, sharedWeights bool }

type (
	wellVector [wellCount + 1]float64
	wellMatrix [wellCount + 1]wellVector
)

type wells struct {
	workload.Map
	data *workload.Data
}

func newWells(zoom float64) wells {
	m := workload.Map{Shape: workload.Shape{Stations: wellCount, Layers: 10}, Columns: int(50 * zoom), Rows: int(90 * zoom), Model: workload.Exponential}
	return wells{m, m.Generate()}
}

// measure gives NaN for the device if it lacks the precision.
func (w wells) measure(ctx context.Context, l *lab, method wellMethod, precision host.Precision) (serial, device float64, err error) {
	layers := w.blankLayers()
	timeAndVerify := func(precision host.Precision, work func() error) (float64, error) {
		seconds, err := l.fastest(work)
		if err != nil {
			return 0, err
		}
		return seconds, verify(w.Map, w.data, string(precision), layers)
	}
	serial, err = timeAndVerify(host.Double, func() error {
		w.serially(method, layers)
		return nil
	})
	session := l.sessions[precision]
	if err != nil || session == nil {
		return serial, math.NaN(), err
	}
	layers = w.blankLayers()
	device, err = timeAndVerify(precision, func() error { return w.onDevice(ctx, session, method, layers) })
	return serial, device, err
}

func (w wells) blankLayers() [][]float64 {
	layers := make([][]float64, w.Layers)
	for i := range layers {
		layers[i] = slices.Repeat([]float64{math.NaN()}, w.Grid().Cells())
	}
	return layers
}

// covariances fills the bordered right-hand side of ordinary kriging at a place, for an exponential structure.
func covariances(into []float64, s *model.Structure, data *workload.Data, x, y float64) {
	for i := range data.X {
		east, north := data.X[i]-x, data.Y[i]-y
		if into[i] = s.PSill * math.Exp(-math.Sqrt(east*east+north*north)/s.Range); east == 0 && north == 0 {
			into[i] += s.Nugget
		}
	}
	into[len(data.X)] = 1
}

func (w wells) matrix() (a wellMatrix) {
	for i := range wellCount {
		covariances(a[i][:], &w.Model.Space[0], w.data, w.data.X[i], w.data.Y[i])
		a[wellCount][i] = 1
	}
	return a
}

func (w wells) serially(method wellMethod, layers [][]float64) {
	grid, shared := w.Grid(), w.matrix()
	var weights wellVector
	for cell := range grid.Cells() {
		for layer, values := range w.data.Layers {
			if layer == 0 || !method.sharedWeights {
				a := shared
				if !method.oneMatrix {
					a = w.matrix()
				}
				covariances(weights[:], &w.Model.Space[0], w.data, grid.X(cell%w.Columns), grid.Y(cell/w.Columns))
				a.solve(&weights)
			}
			layers[layer][cell] = floats.Dot(weights[:wellCount], values)
		}
	}
}

// solve is the paper's Gaussian elimination, in place. At this size a library's calls would cost more than the sums.
func (a *wellMatrix) solve(b *wellVector) {
	for pivot := range a {
		for row := pivot + 1; row < len(a); row++ {
			factor := a[row][pivot] / a[pivot][pivot]
			for column := pivot + 1; column < len(a); column++ {
				a[row][column] -= factor * a[pivot][column]
			}
			b[row] -= factor * b[pivot]
		}
	}
	for row := len(a) - 1; row >= 0; row-- {
		for column := row + 1; column < len(a); column++ {
			b[row] -= a[row][column] * b[column]
		}
		b[row] /= a[row][row]
	}
}

func (w wells) onDevice(ctx context.Context, session *host.Session, method wellMethod, layers [][]float64) error {
	macros := host.Macros{"WIDTH": 1, "GROUP": max(session.Group, 16), "WELLS": wellCount, "ONE_MATRIX": 0, "SHARED_WEIGHTS": 0}
	cells := w.Grid().Cells()
	items := cells * w.Layers
	if method.oneMatrix {
		macros["ONE_MATRIX"] = 1
	}
	if method.sharedWeights {
		macros["SHARED_WEIGHTS"], items = 1, cells
	}
	program, err := session.Program("wells_papers.cl", macros)
	if err != nil {
		return err
	}
	b, s := session.Batch(ctx), w.Model.Space[0]
	defer b.Release()
	inRanges := func(coordinates []float64) *host.Buffer {
		return b.Reals(floats.ScaleTo(make([]float64, wellCount), 1/s.Range, coordinates))
	}
	var matrix []float64
	for _, row := range w.matrix() {
		matrix = append(matrix, row[:]...)
	}
	predictions := b.Alloc(cells * w.Layers * session.RealSize())
	b.Run(host.Launch{Program: program, Kernel: "krige_wells", Items: items, Cost: 3000},
		w.Columns, w.Rows, w.Layers, workload.Side/s.Range, s.Nugget, s.PSill,
		inRanges(w.data.X), inRanges(w.data.Y), b.Reals(slices.Concat(w.data.Layers...)), b.Reals(matrix), predictions)
	b.ReadReals(predictions, layers...)
	return b.Err()
}
