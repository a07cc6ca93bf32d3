package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/workload"
	"github.com/krigo/krigo/model"
)

// row is a job. Each peer's part of the grid is sized to take it about 20 s at most on two cores, and a few GB.
type row struct {
	name  string
	task  task
	peers []peer
}

// chosenRows follows -accuracy and -rows.
func (o options) chosenRows() (rows []row, err error) {
	if o.accuracy == "" {
		rows = o.allRows()
	} else if rows, err = heldOutRows(o.accuracy); err != nil {
		return nil, err
	}
	var names []string
	for _, r := range rows {
		names = append(names, r.name)
	}
	rows = slices.DeleteFunc(rows, func(r row) bool { return !o.rows.MatchString(r.name) })
	if len(rows) == 0 {
		return nil, fmt.Errorf("-rows matches none of: %s", strings.Join(names, "; "))
	}
	return rows, nil
}

func (o options) allRows() []row {
	return slices.Concat(o.localRows(), o.globalRows(), o.spaceTimeRows(), o.otherKrigingRows(), o.untunedRows(), o.weightingRows(), fittingRows())
}

func (o options) count(observations int) int {
	const fewest = 100 // well above any neighbourhood
	return max(fewest, int(float64(observations)*o.observations))
}

func (o options) points(n int) workload.Shape { return workload.Shape{Stations: o.count(n)} }

func (o options) grid(m workload.Map, columns, rows int) mapping {
	side := func(n int) int { return max(2, int(math.Round(float64(n)*math.Sqrt(o.cells)))) }
	m.Columns, m.Rows = side(columns), side(rows)
	return mapping{Map: m}
}

func (o options) local(points, side int) mapping {
	return o.grid(workload.Map{Shape: o.points(points), Model: workload.Exponential, Neighbours: reference.Neighbourhood{Stations: 32}, Variance: true}, side, side)
}

// series has n numbers.
func series(first, step float64, n int) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = first + step*float64(i)
	}
	return numbers
}

func (o options) localRows() []row {
	shared, dense := o.local(2000, 1000), o.local(102_400, 1000)
	sharedPeers, densePeers := []peer{krigekit.on(1), gstat.on(0.4)}, []peer{krigekit.on(1), gstat.on(0.4)}
	matern := shared
	matern.Model.Space = slices.Clone(shared.Model.Space)
	matern.Model.Space[0].Shape, matern.Model.Space[0].Smoothness = model.Matern, 1.3 // no half-integer, which has a closed form
	return []row{
		{"local, shared", shared, sharedPeers},
		{"local, dense", dense, densePeers},
		{"local, 10x points", o.local(1_024_000, 1000), []peer{krigekit.on(1)}},
		{"local, 10x cells", o.local(2000, 3162), []peer{krigekit.on(0.5)}},
		{"local, Matern", matern, []peer{gstat.on(0.2)}},
		{"Go engine", mapping{Map: dense.Map, device: "go"}, densePeers},
		{"from Python", fromPython{mapping: shared}, sharedPeers},
		{"from Python, 100 points", fromPython{mapping: shared, points: 100}, nil},
	}
}

func (o options) globalRows() []row {
	global := func(points, side int, variance bool) mapping {
		return o.grid(workload.Map{Shape: o.points(points), Model: workload.Exponential, Variance: variance}, side, side)
	}
	wells := func(layers int) mapping {
		return o.grid(workload.Map{Shape: workload.Shape{Stations: 10, Layers: layers}, Model: workload.Exponential}, 500, 900)
	}
	return []row{
		{"global", global(2000, 1000, false), []peer{gpboost.on(0.25), pykrige.on(0.16)}},
		{"global, variance", global(2000, 300, true), []peer{pykrige.on(0.55), gstat.on(0.18)}},
		{"global, large", global(10_000, 300, false), nil},
		{"one layer", wells(1), []peer{krigekit.on(1), pykrige.on(1)}},
		{"layers", wells(10), nil},
	}
}

func (o options) spaceTimeRows() []row {
	oneTime := o.grid(workload.Map{
		Shape: workload.Shape{Stations: 57, Steps: 88}, Times: []float64{44}, Variance: true,
		Model: workload.ProductSum, Neighbours: reference.Neighbourhood{Stations: 16, Times: 5},
	}, 1000, 1000)
	cube := oneTime
	cube.Times, cube.Variance = series(30, 1, 30), false
	return []row{
		{"space-time", oneTime, []peer{krigekit.on(1), gstat.on(0.2)}},
		{"cube", cube, []peer{krigekit.on(0.15)}},
	}
}

func (o options) otherKrigingRows() []row {
	volume := o.grid(workload.Map{
		Shape: workload.Shape{Stations: o.count(500), Samples: 100}, Levels: series(0, -workload.SampleSpacing, 100),
		Model: workload.Bedded, Neighbours: reference.Neighbourhood{Stations: 32}, Variance: true,
	}, 100, 100)
	cokriging, simulation := o.local(2000, 1000), o.local(2000, 1000)
	cokriging.Secondary, cokriging.Neighbours.Stations = o.count(10_240), 16
	simulation.Realisations = 100
	return []row{
		{"volume", volume, []peer{krigekit.on(1), gstat.on(0.4)}},
		{"cokriging", cokriging, []peer{krigekit.on(1), gstat.on(0.4)}},
		{"simulation", simulation, []peer{krigekit.on(0.5), gstat.on(0.2), gstools.on(0.04)}},
	}
}

func (o options) untunedRows() []row {
	const hours = 720
	network := o.grid(workload.Map{Shape: workload.Shape{Stations: o.count(1000), Steps: o.count(hours), Sensors: true}, Untuned: true}, 100, 100)
	network.Times = series(0, 1, network.Shape.Steps)
	withVariance := network
	withVariance.Variance = true

	firstRun := o.grid(workload.Map{Shape: workload.Shape{Stations: 155}, Untuned: true}, 330, 330)
	firstRun.firstRun, firstRun.device = true, "auto"
	return []row{
		{"first run", firstRun, nil},
		{"global, 102,400", o.grid(workload.Map{Shape: o.points(102_400), Untuned: true}, 1000, 1000), []peer{gpboost.on(0.25)}},
		{"global, a million", o.grid(workload.Map{Shape: o.points(1_024_000), Untuned: true, AllData: true}, 1000, 1000), []peer{gpboost.on(0.2)}},
		{"network", network, nil},
		{"network, variance", withVariance, nil},
		{"year", year{cell: 5000 / math.Sqrt(o.cells)}, nil},
	}
}

func (o options) weightingRows() []row {
	exact := func(points, side int, method reference.IDW) mapping {
		return o.grid(workload.Map{Shape: o.points(points), IDW: &method, Precision: "single"}, side, side)
	}
	return []row{
		{"IDW, power 2", exact(10_240, 1000, reference.IDW{Power: 2}), []peer{gdalGrid{stride: 1}}},
		{"IDW, power 3", exact(10_240, 1000, reference.IDW{Power: 3}), []peer{gdalGrid{stride: 6}}},
		{"adaptive, exact", exact(102_400, 320, workload.Adaptive), nil},
		{"adaptive, bounded", o.grid(workload.Map{Shape: o.points(1_024_000), IDW: &workload.Adaptive, Tolerance: 1e-4}, 1000, 1000), nil},
	}
}

func fittingRows() []row {
	return []row{
		{"variogram", fitting{method: "joint"}, []peer{variogramPeer{gstat}}},
		{"fit, pm10", fitting{method: "auto"}, nil},
		{"fit, small", fitting{method: "auto", shape: workload.Shape{Stations: 300}}, nil},
		{"cv, station", validating{leave: "station"}, nil},
		{"cv, station, drift", validating{leave: "station", drift: []string{"altitude"}}, nil},
		{"cv, observation", validating{leave: "observation"}, nil},
	}
}
