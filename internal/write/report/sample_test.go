package report

import (
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/internal/write/report/section"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stvmfm"
)

func sampleLayout(days int, layers ...string) output.Layout {
	l := output.Layout{
		Grid: &raster.Grid{XMin: 300e3, YMin: 5280e3, XMax: 920e3, YMax: 6100e3, Columns: 155, Rows: 205},
		X:    "x", Y: "y",
	}
	for day := range days {
		instant := time.Date(2005, 2, 1+day, 0, 0, 0, 0, time.UTC)
		l.Time, l.Times = "date", append(l.Times, output.Time{Label: instant.Format(time.DateOnly), Instant: instant})
	}
	for _, layer := range layers {
		l.Fields = append(l.Fields, output.Field{Layer: layer}, output.Field{Layer: layer, Kind: output.Variance, ReportOnly: true})
	}
	return l
}

// waves is a smooth field on the sample grid, with no value in its corners.
func waves(field, step int, x, y float64) float64 {
	u, v := (x-610e3)/310e3, (y-5690e3)/410e3
	if u*u+v*v > 1.3 {
		return math.NaN()
	}
	return 25 + 12*math.Sin(3*u+float64(step)/2+float64(field))*math.Cos(4*v) + 8*v
}

func sampleLayer(name string, observations int) Layer {
	random := rand.New(rand.NewPCG(1, 2))
	layer := Layer{
		Name: name, Facts: []Fact{{"Missing", "12"}},
		Model: &model.Model{
			Type: model.ProductSum, K1: 1.61, K2: 1, K3: 1,
			Space: model.Nested{{Shape: model.Exponential, Nugget: 1.2, PSill: 6.8, Range: 242e3}},
			Time:  model.Nested{{Shape: model.Spherical, PSill: 8.7, Range: 5.5}},
		},
		ModelText: "[model]\ntype = \"product-sum\"\nspace = { shape = \"exponential\", nugget = 1.2, psill = 6.8, range = 242000 }",
		Ranking: section.Table{
			Title: "Candidates", Header: []string{"Type", "Score"}, Rows: [][]string{{"product-sum", "1.0"}, {"separable", "1.4"}}, Folded: true,
		},
		ValidationNote: "Each station is left out in turn.",
	}
	for range observations {
		layer.Values = append(layer.Values, 16*math.Exp(0.5*random.NormFloat64()))
	}
	for lag := range 7 {
		for class := max(0, 1-lag); class <= 15; class++ {
			b := stvmfm.Bin{Lag: float64(lag), Distance: max(0, float64(class)*20e3-10e3), Pairs: int64(500 + 900*class)}
			b.Gamma = layer.Model.Variogram(model.Lag{North: b.Distance, Time: b.Lag}) + 2*random.NormFloat64()
			layer.Bins = append(layer.Bins, b)
		}
	}
	for i, method := range []string{"Space-time kriging", "Spatial kriging", "IDW"} {
		spread := 3 + float64(i)
		v := Validation{Method: method, Residuals: crossval.Residuals{Observed: layer.Values, Scores: crossval.Scores{
			N: observations, RMSE: spread, MAE: 0.8 * spread, ME: 0.01, Correlation: 0.9, Coverage95: 0.948, CRPS: 0.56 * spread, MeanRMSE: 10,
		}}}
		for _, value := range layer.Values {
			z := random.NormFloat64()
			v.Predicted = append(v.Predicted, value-spread*z)
			if method != "IDW" {
				v.Standardised, v.Inside = append(v.Standardised, z), append(v.Inside, math.Abs(z) < 1.96)
			}
		}
		layer.Validations = append(layer.Validations, v)
	}
	return layer
}

func sampleReport(stations int, layers ...Layer) *Report {
	r := &Report{
		Title: "pm10.csv", Version: "1.0", DistanceUnit: "m", TimeUnit: "days", Layers: layers,
		Facts:    []Fact{{"Method", "Space-time kriging"}, {"Neighbours", "16 stations by 5 times"}, {"Device", "go, double precision"}},
		Warnings: []string{"3 values are -9999; list it in data.missing if it marks gaps."},
		Notices:  []string{"2 duplicates were merged."},
		Timings:  []Timing{{"read", 0.02, 0.01}, {"fit", 1.4, 0.69}, {"predict", 0.6, 0.3}},
		Job:      "[data]\nfile = \"pm10.csv\"\n",
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range stations {
		r.StationX, r.StationY = append(r.StationX, 350e3+520e3*random.Float64()), append(r.StationY, 5350e3+680e3*random.Float64())
	}
	return r
}

// publish takes a report through an output.Writer, as a run does, and returns the page.
func publish(t testing.TB, r *Report, l output.Layout, value func(field, step int, x, y float64) float64) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	w, err := output.Create([]string{path}, nil, l)
	need.NoError(t, err)
	defer w.Abort()
	places := l.Points
	if l.Grid != nil {
		places = &output.Points{}
		for cell := range l.Grid.Cells() {
			places.X, places.Y = append(places.X, l.Grid.X(cell%l.Grid.Columns)), append(places.Y, l.Grid.Y(cell/l.Grid.Columns))
		}
	}
	levels := max(1, len(l.Levels))
	for step := range max(1, len(l.Times)) * levels {
		tile := output.Tile{Time: step / levels, Level: step % levels, Values: make([][]float64, len(l.Fields))}
		for field := range l.Fields {
			for i, x := range places.X {
				tile.Values[field] = append(tile.Values[field], value(field, step, x, places.Y[i]))
			}
		}
		need.NoError(t, w.Write(tile))
	}
	need.NoError(t, w.WriteReport(func(page io.Writer, maps *output.Overview) error {
		r.Maps = maps
		return r.Render(page)
	}))
	need.NoError(t, w.Commit())
	page, err := os.ReadFile(path)
	need.NoError(t, err)
	return string(page)
}
