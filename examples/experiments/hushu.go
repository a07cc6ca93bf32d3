package main

import (
	"context"
	"fmt"
	"runtime"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/workload"
)

var huShu = paper{
	name: "hu-shu", title: "Hu and Shu 2015",
	citation: "Hu and Shu, *An improved coarse-grained parallel algorithm for computational acceleration of ordinary Kriging interpolation*, " +
		"Computers & Geosciences, doi:10.1016/j.cageo.2015.02.011. The figures are those of its abstract. " +
		"Its section of results was not at hand, so the sizes are ours.",
	repeat: func(ctx context.Context, l *lab, c *chapter) error {
		if err := huShuForms(ctx, l, c); err != nil {
			return err
		}
		return huShuScaling(ctx, l, c)
	},
}

func huShuForms(ctx context.Context, l *lab, c *chapter) error {
	shape := workload.Shape{Stations: bySize(l, 30, 300, 300)}
	times := c.add(table{
		file: "time", title: "Traditional against dual form: time", key: "cells", plotted: "s", axis: "seconds",
		note: fmt.Sprintf("Generated data stands in for the paper's rainfall: global kriging of %d points. Both forms are serial, on gonum's LU; "+
			"the traditional one solves a right-hand column for each cell. krigo is its Go API on the device.", shape.Stations),
	})
	memories := c.add(table{
		file: "memory", title: "Traditional against dual form: memory", key: "cells", plotted: "MB", axis: "megabytes",
		note: "What each serial form allocates, besides the map itself.",
	})
	data, forms := shape.Generate(), []krigingForm{{"traditional", traditionalForm}, {"dual", dualForm}}
	var seconds, megabytes [2][]float64
	for _, side := range bySize(l, []int{8, 32}, []int{50, 100, 200}, []int{50, 100, 200, 400, 800}) {
		m := workload.Map{Shape: shape, Columns: side, Rows: side, Model: workload.Exponential}
		times.row(measure.Whole(side*side), side*side)
		memories.row(measure.Whole(side*side), side*side)
		for i, form := range forms {
			took, allocated, err := form.measure(l, m, data)
			if err != nil {
				return fmt.Errorf("the %s form: %w", form.name, err)
			}
			times.set(form.name, "s", ours(took))
			memories.set(form.name, "MB", ours(allocated))
			seconds[i], megabytes[i] = append(seconds[i], took), append(megabytes[i], allocated)
		}
		own, err := l.predict(ctx, m, data, l.deviceName)
		if err != nil {
			return err
		}
		times.set("krigo", "s", ours(own))
	}
	last := len(seconds[0]) - 1
	gain, growth := seconds[0][last]/seconds[1][last], megabytes[1][last]/megabytes[1][0]
	c.judge("the dual form is faster", gain > clearGain, "%.1f times as fast on the largest grid", gain)
	c.judge("its memory does not grow with the cells", growth < clearGain,
		"it grows %.2f times, and the traditional form's %.1f times", growth, megabytes[0][last]/megabytes[0][0])
	return nil
}

// krigingForm predicts every cell from the factors of the bordered matrix.
type krigingForm struct {
	name    string
	predict func(m workload.Map, data *workload.Data, factors *mat.LU, cells []float64) error
}

func (f krigingForm) measure(l *lab, m workload.Map, data *workload.Data) (seconds, megabytes float64, err error) {
	defer onOneThread()()
	n, cells := m.Stations, make([]float64, m.Grid().Cells())
	seconds, err = l.fastest(func() error {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		matrix := mat.NewDense(n+1, n+1, nil)
		for i := range n {
			covariances(matrix.RawRowView(i), &m.Model.Space[0], data, data.X[i], data.Y[i])
			matrix.Set(n, i, 1)
		}
		var factors mat.LU
		factors.Factorize(matrix)
		err := f.predict(m, data, &factors, cells)
		runtime.ReadMemStats(&after)
		megabytes = float64(after.TotalAlloc-before.TotalAlloc) / 1e6
		return err
	})
	if err != nil {
		return 0, 0, err
	}
	return seconds, megabytes, verify(m, data, "double", [][]float64{cells})
}

func eachRightSide(m workload.Map, data *workload.Data, use func(cell int, right []float64)) {
	grid, right := m.Grid(), make([]float64, m.Stations+1)
	for cell := range grid.Cells() {
		covariances(right, &m.Model.Space[0], data, grid.X(cell%m.Columns), grid.Y(cell/m.Columns))
		use(cell, right)
	}
}

// borderedValues has a 0 for the multiplier.
func borderedValues(data *workload.Data) *mat.VecDense {
	values := mat.NewVecDense(len(data.X)+1, nil)
	copy(values.RawVector().Data, data.Layers[0])
	return values
}

func traditionalForm(m workload.Map, data *workload.Data, factors *mat.LU, cells []float64) error {
	weights := mat.NewDense(m.Stations+1, len(cells), nil)
	eachRightSide(m, data, weights.SetCol)
	err := factors.SolveTo(weights, false, weights)
	mat.NewVecDense(len(cells), cells).MulVec(weights.T(), borderedValues(data))
	return err
}

func dualForm(m workload.Map, data *workload.Data, factors *mat.LU, cells []float64) error {
	var weights mat.VecDense
	if err := factors.SolveVecTo(&weights, false, borderedValues(data)); err != nil {
		return err
	}
	eachRightSide(m, data, func(cell int, right []float64) { cells[cell] = floats.Dot(weights.RawVector().Data, right) })
	return nil
}
