package gstat

import (
	"testing"

	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/model"
)

// Leave says what a cross-validation leaves out.
type Leave string

// The empty Leave predicts at the targets instead.
const (
	Observation Leave = "observation"
	Station     Leave = "station"
)

// Case is a job with gstat's answer.
type Case struct {
	Name string
	reference.Kriging
	Power float64  // above 0 for IDW, which takes only the neighbourhood from Kriging
	Drift []string // the names of the drift variables
	Leave Leave

	Data, Targets reference.Places
	Values        []float64
	Want          reference.Estimates
}

// folds numbers the parts of the data that a cross-validation leaves out in turn, each by its first row.
func (c *Case) folds() []int {
	folds := make([]int, len(c.Values))
	firstRow := map[[2]float64]int{}
	for row := range folds {
		station := [2]float64{c.Data.X[row], c.Data.Y[row]}
		if _, seen := firstRow[station]; !seen || c.Leave != Station {
			firstRow[station] = row
		}
		folds[row] = firstRow[station]
	}
	return folds
}

// Reference is the answer of the reference implementation.
func (c *Case) Reference() reference.Estimates {
	idw := reference.IDW{Power: c.Power, Neighbours: c.Neighbours, Geographic: c.Geographic}
	switch {
	case c.Power > 0 && c.Leave != "": // IDW's cases have no times, so each station is one observation
		return reference.Estimates{Prediction: idw.LeaveOneOut(c.Data, c.Values, c.folds()).Prediction}
	case c.Power > 0:
		return reference.Estimates{Prediction: idw.Predict(c.Data, c.Values, c.Targets).Prediction}
	case c.Leave != "":
		return c.CrossValidate(c.Data, c.Values, c.folds())
	}
	return c.Predict(c.Data, c.Values, c.Targets)
}

// Cases returns every case of testdata/figures.R.
func Cases(t testing.TB) []Case {
	t.Helper()
	estimates := read(t, "estimates")
	var all []Case
	fill := func(cases []Case, input string) {
		data, targets := read(t, input), read(t, input+"_targets")
		for _, c := range cases {
			c.Data, c.Values, c.Targets = data.places(c.Drift), data["value"], targets.places(c.Drift)
			c.Want = reference.Estimates{Prediction: estimates[c.Name+" prediction"], Variance: estimates[c.Name+" variance"]}
			if c.Power > 0 {
				c.Want.Variance = nil
			}
			all = append(all, c)
		}
	}
	fill(casesInSpace(), "spatial")
	fill(casesInTime(), "timed")
	return all
}

func one(shape model.Shape, psill, reach, nugget float64) model.Nested {
	return model.Nested{{Shape: shape, PSill: psill, Range: reach, Nugget: nugget}}
}

func casesInSpace() []Case {
	const all = 0
	kriging := func(stations int, space ...model.Structure) reference.Kriging {
		return reference.Kriging{
			Model:      model.Model{Type: model.Spatial, Space: space},
			Neighbours: reference.Neighbourhood{Stations: stations},
		}
	}
	blocks := func(k reference.Kriging) reference.Kriging {
		k.Block = [2]float64{120, 80}
		return k
	}
	type structure = model.Structure
	exponential, spherical := one(model.Exponential, 9, 250, 0.4)[0], one(model.Spherical, 8, 520, 0.5)[0]
	radius := kriging(8, exponential)
	radius.Neighbours.MaxDistance, radius.Neighbours.Min = 170, 3
	height := []string{"height"}
	return []Case{
		{Name: "ordinary", Kriging: kriging(all, exponential)},
		{Name: "local", Kriging: kriging(12, spherical)},
		{Name: "radius", Kriging: radius},
		{Name: "gaussian", Kriging: kriging(20, one(model.Gaussian, 8, 210, 0.5)...)},
		{Name: "nested", Kriging: kriging(all, one(model.Spherical, 3, 150, 0.2)[0], one(model.Exponential, 6, 400, 0)[0])},
		{Name: "drift", Kriging: kriging(all, spherical), Drift: height},
		{Name: "local-drift", Kriging: kriging(20, spherical), Drift: height},
		{Name: "trend", Kriging: kriging(all, exponential), Drift: []string{"x", "y"}},
		{Name: "block", Kriging: blocks(kriging(all, spherical))},
		{Name: "local-block", Kriging: blocks(kriging(12, exponential))},
		{Name: "anisotropy", Kriging: kriging(25,
			structure{Shape: model.Exponential, PSill: 9, Range: 400, Nugget: 0.4, Angle: 35, Ratio: 0.5})},
		{Name: "matern-rough", Kriging: kriging(all,
			structure{Shape: model.Matern, PSill: 9, Range: 300, Nugget: 0.1, Smoothness: 0.3})},
		{Name: "matern-smooth", Kriging: kriging(16,
			structure{Shape: model.Matern, PSill: 9, Range: 80, Nugget: 0.4, Smoothness: 2.2})},
		{Name: "power", Kriging: kriging(all, structure{Shape: model.Power, PSill: 0.003, Range: 1, Nugget: 0.4, Exponent: 1.3})},
		{Name: "linear", Kriging: kriging(15, one(model.Linear, 0.02, 1, 0.3)...)},
		{Name: "cv-ordinary", Kriging: kriging(all, exponential), Leave: Observation},
		{Name: "cv-local", Kriging: kriging(12, spherical), Leave: Observation},
		{Name: "cv-drift", Kriging: kriging(all, spherical), Drift: height, Leave: Observation},
		{Name: "idw", Power: 2},
		{Name: "idw-local", Kriging: kriging(9), Power: 2.5},
	}
}

func casesInTime() []Case {
	productSum := model.Model{
		Type: model.ProductSum, K1: 0.4, K2: 1, K3: 1,
		Space: one(model.Exponential, 4, 300, 0.3), Time: one(model.Spherical, 2, 4.5, 0.1),
	}
	separable := model.Model{
		Type: model.Separable, K1: 9,
		Space: one(model.Spherical, 0.9, 600, 0.1), Time: one(model.Exponential, 0.95, 3, 0.05),
	}
	metric := model.Model{Type: model.Metric, TimeScale: 90, Joint: one(model.Exponential, 9, 350, 0.4)}
	sumMetric := model.Model{
		Type: model.SumMetric, TimeScale: 120, Joint: one(model.Exponential, 5, 300, 0.3),
		Space: one(model.Spherical, 3, 500, 0.2), Time: one(model.Gaussian, 1, 2, 0.1),
	}
	kriging := func(m model.Model, stations, times int) reference.Kriging {
		return reference.Kriging{Model: m, Neighbours: reference.Neighbourhood{Stations: stations, Times: times}}
	}
	const all = 0
	return []Case{
		{Name: "product-sum", Kriging: kriging(productSum, all, all)},
		{Name: "product-sum-local", Kriging: kriging(productSum, 6, 4)},
		{Name: "product-sum-drift", Kriging: kriging(productSum, all, all), Drift: []string{"height"}},
		{Name: "separable", Kriging: kriging(separable, 7, 3)},
		{Name: "metric", Kriging: kriging(metric, all, all)},
		{Name: "metric-nearest", Kriging: reference.Kriging{
			Model: metric, Neighbours: reference.Neighbourhood{Nearest: 20, TimeScale: 90},
		}},
		{Name: "sum-metric", Kriging: kriging(sumMetric, 8, 5)},
		{Name: "cv-station", Kriging: kriging(productSum, all, all), Leave: Station},
	}
}
