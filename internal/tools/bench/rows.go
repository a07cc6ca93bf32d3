package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/reference"
	"github.com/krigo/krigo/internal/tools/workload"
	"github.com/krigo/krigo/model"
)

type row struct {
	name     string
	task     task
	baseline string // an earlier row that some goals compare with
	goals    []goal
}

func (o options) allRows() []row {
	return slices.Concat(o.krigingRows(), o.weightingRows(), o.scalingRows(), o.fittingRows())
}

func (o options) points(n int) workload.Shape {
	const fewest = 100 // well above any neighbourhood
	return workload.Shape{Stations: max(fewest, int(float64(n)*o.observations))}
}

func (o options) grid(m workload.Map, columns, rows int) workload.Map {
	side := func(n int) int { return max(2, int(math.Round(float64(n)*math.Sqrt(o.cells)))) }
	m.Columns, m.Rows = side(columns), side(rows)
	return m
}

func (o options) local(points, side int, m model.Model) workload.Map {
	return o.grid(workload.Map{Shape: o.points(points), Model: m, Neighbours: reference.Neighbourhood{Stations: 32}, Variance: true}, side, side)
}

func (o options) global(points, side int, variance bool) workload.Map {
	return o.grid(workload.Map{Shape: o.points(points), Model: workload.Exponential, Variance: variance}, side, side)
}

func (o options) krigingRows() []row {
	oneTime := o.grid(workload.Map{
		Shape: workload.Shape{Stations: 57, Steps: 88}, Times: []float64{44}, Variance: true,
		Model: workload.ProductSum, Neighbours: reference.Neighbourhood{Stations: 16, Times: 5},
	}, 1000, 1000)
	cube := oneTime
	cube.Times, cube.Variance = nil, false
	for time := range 30 {
		cube.Times = append(cube.Times, float64(30+time))
	}
	wells := func(layers int) mapping {
		return mapping{Map: o.grid(workload.Map{Shape: workload.Shape{Stations: 10, Layers: layers}, Model: workload.Exponential}, 500, 900)}
	}
	return []row{
		{"space-time", mapping{Map: oneTime, peer: gstatMap{stride: 8}}, "", []goal{timesPeer(250), lean}},
		{"cube", mapping{Map: cube}, "space-time", []goal{timesBaseline(6), lean}},
		{"local, shared", mapping{Map: o.local(2000, 1000, workload.Exponential), peer: gstatMap{stride: 4}}, "", []goal{timesPeer(25), lean}},
		{"local, dense", mapping{Map: o.local(102_400, 1000, workload.Exponential), peer: gstatMap{stride: 4}}, "", []goal{timesPeer(20), lean}},
		{"global", mapping{Map: o.global(2000, 1000, false)}, "", []goal{pairRate(1.2e9), lean}},
		{"global, variance", mapping{Map: o.global(2000, 300, true), peer: gstatMap{stride: 5}}, "", []goal{timesPeer(30), lean}},
		{"one layer", wells(1), "", []goal{lean}},
		{"layers", wells(10), "one layer", []goal{timesBaseline(2), lean}},
	}
}

func (o options) weightingRows() []row {
	exact := func(points, side int, method reference.IDW) workload.Map {
		return o.grid(workload.Map{Shape: o.points(points), IDW: &method, Precision: "single"}, side, side)
	}
	bounded := o.grid(workload.Map{Shape: o.points(1_024_000), IDW: &workload.Adaptive, Tolerance: 1e-4}, 1000, 1000)
	return []row{
		{"IDW, power 2", mapping{Map: exact(10_240, 1000, reference.IDW{Power: 2}), peer: gdalGrid{stride: 1}}, "", []goal{timesPeer(1.2), lean}},
		{"IDW, power 3", mapping{Map: exact(10_240, 1000, reference.IDW{Power: 3}), peer: gdalGrid{stride: 5}}, "", []goal{timesPeer(35), lean}},
		{"adaptive, exact", mapping{Map: exact(102_400, 320, workload.Adaptive)}, "", []goal{pairRate(4e9), lean}},
		{"adaptive, bounded", mapping{Map: bounded}, "", []goal{within(6), lean}},
	}
}

func (o options) scalingRows() []row {
	matern := model.Model{Type: model.Spatial, Space: slices.Clone(workload.Exponential.Space)}
	matern.Space[0].Shape, matern.Space[0].Smoothness = model.Matern, 1.3 // no half-integer, which has a closed form
	return []row{
		{"local, 10x points", mapping{Map: o.local(1_024_000, 1000, workload.Exponential)}, "local, dense", []goal{timesBaseline(12), reading(0.5)}},
		{"local, 10x cells", mapping{Map: o.local(2000, 3162, workload.Exponential)}, "local, shared", []goal{timesBaseline(12), noMoreMemory}},
		{"local, Matern", mapping{Map: o.local(2000, 1000, matern)}, "local, shared", []goal{timesBaseline(3), lean}},
		{"global, large", mapping{Map: o.global(10_000, 300, false)}, "", nil},
	}
}

func (o options) fittingRows() []row {
	return []row{
		{"variogram", fitting{method: "joint", withPeer: true}, "", []goal{timesPeer(30), lean}},
		{"fit, pm10", fitting{method: "auto"}, "", []goal{within(10), lean}},
		{"fit, small", fitting{method: "auto", shape: workload.Shape{Stations: 300}}, "", []goal{within(2), lean}},
		{"cv, station", validating{leave: "station"}, "", []goal{within(10), rmse(6.05)}},
		{"cv, station, drift", validating{leave: "station", drift: []string{"altitude"}}, "", []goal{rmse(5.5)}},
		{"cv, observation", validating{leave: "observation"}, "", []goal{rmse(4.35), honestIntervals}},
	}
}

// selectRows keeps the rows that match, and their baselines.
func selectRows(all []row, pattern *regexp.Regexp) (selected []row, err error) {
	var names []string
	for _, candidate := range all {
		if slices.ContainsFunc(all, func(r row) bool {
			return pattern.MatchString(r.name) && (r.name == candidate.name || r.baseline == candidate.name)
		}) {
			selected = append(selected, candidate)
		}
		names = append(names, candidate.name)
	}
	if selected == nil {
		return nil, fmt.Errorf("-rows matches none of: %s", strings.Join(names, "; "))
	}
	return selected, nil
}
