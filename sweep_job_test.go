package krigo_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/model"
)

// trial is a combination spelt out, both for krigo and for the reference.
type trial struct {
	combination
	job    *config.Job
	data   *krigo.Data
	points *krigo.Points // nil for a grid

	kriging reference.Kriging // but for its Model, which the run tells
	idw     reference.IDW
	places  reference.Places
}

// oneDeviation is the probability of a normal score below its mean plus one standard deviation.
const oneDeviation = 0.8413447460685429

// byQuantiles is for where the reference has no mean on the original scale. Two quantiles then give back the score's
// mean and variance.
func (c combination) byQuantiles() bool {
	return c.Transform != "" && (c.Transform != "log" || c.Method != "kriging" || c.Local)
}

// unit is the distance of one step in the coordinates, roughly.
func (c combination) unit() float64 {
	if c.Degrees {
		return 1e5
	}
	return 1
}

func (c combination) spell(t *testing.T, r *rand.Rand) *trial {
	tr := &trial{combination: c, data: &krigo.Data{Layers: []krigo.Column{{Name: "z"}}}, job: &config.Job{}}
	if c.isIDW() || c.Method == "simulation" {
		tr.job.Method = c.Method
	}
	tr.job.Output.Files = []string{filepath.Join(t.TempDir(), "map."+c.Format)}
	tr.drawData(r)
	tr.drawTargets(t, r)
	tr.setMethod(r)
	tr.setScale()
	tr.setNeighbours()
	return tr
}

// altitude is the external drift.
func altitude(x, y []float64) []krigo.Column {
	return []krigo.Column{{Name: "altitude", Values: mapped(x, func(i int, x float64) float64 { return x + 3*math.Cos(y[i]) })}}
}

func (tr *trial) drawData(r *rand.Rand) {
	d, stations, steps := tr.data, 30, 1
	if tr.Timed {
		stations, steps = 14, 4
	}
	for range stations {
		x, y, z := 8*r.Float64(), 6*r.Float64(), 3*r.Float64()
		for step := range steps {
			if step > 0 && r.IntN(6) == 0 {
				continue
			}
			d.X, d.Y, d.Z, d.Times = append(d.X, x), append(d.Y, y), append(d.Z, z), append(d.Times, float64(step))
			d.Layers[0].Values = append(d.Layers[0].Values, 4+math.Sin(x/2+z+float64(step))+r.Float64())
			d.Error = append(d.Error, 0.1+0.3*r.Float64())
		}
	}
	if tr.Volume {
		tr.job.Data.Z = "height"
	} else {
		d.Z = nil
	}
	if !tr.Timed {
		d.Times = nil
	}
	if !tr.Error {
		d.Error = nil
	}
	tr.places = reference.Places{X: d.X, Y: d.Y, Z: d.Z, Time: d.Times}
	if tr.Degrees {
		tr.job.Data.CRS, tr.kriging.Geographic = "EPSG:4326", true
	}
	switch {
	case tr.Drift && tr.AtPoints:
		tr.job.Data.Drift, d.Drift = []string{"altitude"}, altitude(d.X, d.Y)
	case tr.Drift:
		tr.job.Data.Drift = []string{"x"}
	}
}

func (tr *trial) drawTargets(t *testing.T, r *rand.Rand) {
	keys := &tr.job.Target
	if tr.AtPoints {
		p := &krigo.Points{}
		for range 9 {
			p.X, p.Y = append(p.X, 8*r.Float64()), append(p.Y, 6*r.Float64())
		}
		tr.points, p.Drift = p, altitude(p.X, p.Y)
	} else {
		keys.Extent, keys.Size = []float64{0, 0, 8, 6}, []int{4, 3}
	}
	if tr.Timed {
		keys.Times.At = []string{"1", "3"}
	}
	if tr.Volume {
		keys.Levels.At = []float64{0.5, 2}
	}
	if tr.Masked {
		keys.Mask = filepath.Join(t.TempDir(), "west.geojson")
		need.NoError(t, os.WriteFile(keys.Mask, []byte(`{"type": "Polygon", "coordinates": [[[0, 0], [6, 0], [6, 6], [0, 6], [0, 0]]]}`), 0o600))
	}
	if tr.Block {
		keys.Block, tr.kriging.Block = []float64{0.02, 0.01}, [2]float64{0.02, 0.01}
	}
	if tr.Block && tr.Volume {
		keys.Block, tr.kriging.Thickness = append(keys.Block, 0.5), 0.5
	}
}

func (tr *trial) setMethod(r *rand.Rand) {
	job, values := tr.job, tr.data.Layers[0].Values
	if !tr.isIDW() && !tr.Fitted {
		job.Model = job.Model.With(tr.givenModel())
	}
	job.Output.Variance = !tr.isIDW() && tr.Method != "classes"
	switch tr.Method {
	case "idw":
		tr.idw.Power, job.IDW.Tolerance = 2, new(0.0)
	case "aidw":
		tr.idw = reference.IDW{K: 4, Alphas: [5]float64{1, 1.5, 2.5, 3, 4}, RMin: 0.5, RMax: 4, Area: 60 * tr.unit() * tr.unit()}
		job.IDW = config.IDW{K: tr.idw.K, Alphas: tr.idw.Alphas[:], RMin: tr.idw.RMin, RMax: tr.idw.RMax, Area: tr.idw.Area, Tolerance: new(0.0)}
	case "simulation":
		job.Simulation.Realisations, job.Output.Realisations = 3000, new(false)
	case "classes":
		tr.data.Classes = []string{"clay", "silt", "sand"}
		for row, value := range values {
			values[row] = min(max(math.Floor(value-3.2), 0), 2)
		}
	case "cokriging":
		secondary := mapped(values, func(_ int, value float64) float64 { return 2*value + r.Float64() })
		for row := 0; row+1 < len(values); row += 5 {
			values[row], secondary[row+1] = math.NaN(), math.NaN()
		}
		tr.data.Secondary = []krigo.Column{{Name: "other", Values: secondary}}
		for i := range job.Model.Space {
			s := &job.Model.Space[i]
			s.PSill, s.Nugget = nil, nil
			s.PSills, s.Nuggets = &config.Matrix{{0.2, 0.3}, {0.3, 0.9}}, &config.Matrix{{0.02, 0.01}, {0.01, 0.1}}
		}
		job.Models = map[string]config.Model{"other": {Transform: "none"}}
	}
}

func (tr *trial) givenModel() model.Model {
	space := model.Structure{Shape: model.Exponential, Nugget: 0.02, PSill: 0.2, Range: 3 * tr.unit(), Angle: 30, Ratio: 0.6}
	if tr.Volume {
		space.Dip, space.VerticalRatio = 10, 0.4
	}
	m := model.Model{Type: model.Spatial, Space: model.Nested{space}}
	if tr.Timed && tr.Method != "cokriging" {
		m.Type, m.K1, m.K2, m.K3 = model.ProductSum, 1, 0.3, 0.1
		m.Time = model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 0.7, Range: 2}}
	}
	return m
}

func (tr *trial) setScale() {
	keys := &tr.job.Model
	if tr.Fitted {
		keys.Transform, keys.Spread = "none", "constant"
		if tr.Method != "simulation" {
			keys.VarianceScale = 1
		}
	}
	if tr.Transform != "" {
		keys.Transform, tr.kriging.Log = tr.Transform, !tr.byQuantiles()
	}
	if tr.Local {
		keys.Spread = "local"
	}
	if tr.byQuantiles() && tr.job.Output.Variance {
		tr.job.Output.Quantiles = []float64{0.5, oneDeviation}
	}
	if tr.KnownMean {
		keys.Mean = new(map[bool]float64{true: 0, false: 1.8}[tr.Transform == "normal-score"])
		tr.kriging.Mean = keys.Mean
	}
}

func (tr *trial) setNeighbours() {
	keys, same := &tr.job.Neighbours, &tr.kriging.Neighbours
	count := 12
	if tr.Method == "simulation" {
		count = 60 // nearly all, as the reference takes
	}
	switch tr.Neighbours {
	case "iterated":
		keys.Tolerance = 1e-7
		return
	case "all":
		keys.Stations = config.All
	case "nearest":
		keys.Nearest, same.Nearest = count, count
	case "radius":
		keys.MaxDistance, keys.Min = 3.5*tr.unit(), 5
		same.MaxDistance, same.Min = keys.MaxDistance, keys.Min
	case "sectors":
		keys.Sectors, same.Sectors = 4, 4
		fallthrough
	default:
		keys.Stations, same.Stations = config.Count(count), count
	}
	switch {
	case tr.Method == "simulation":
		*same = reference.Neighbourhood{}
		return
	case tr.isIDW():
		return
	case tr.Timed && tr.Neighbours == "nearest":
		keys.TimeScale, same.TimeScale = tr.unit(), tr.unit()
	case tr.Timed:
		keys.Times = config.All
	}
	keys.Distance = "plain"
}
