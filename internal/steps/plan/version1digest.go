package plan

import (
	"encoding/binary"
	"math"

	"github.com/krigo/krigo/internal/base/digest"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/run/checkpoint"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Version 1 hashed the program's own structs, field by field. This file writes the same bytes from today's values.
// The type names in it are those of that release, and are part of the format.

// present starts a pointer or an interface that is not nil.
func present(w digest.Writer, typeName string) {
	w.Bool(false)
	w.Text(typeName)
}

// absent is a nil pointer.
func absent(w digest.Writer) { w.Bool(true) }

func (p *Plan) fingerprintOfVersion1() (_ checkpoint.Fingerprint, err error) {
	eachSet := func(typeName string, write func(digest.Writer, *stdom.Set)) string {
		return digest.Of(func(w digest.Writer) {
			w.Int(len(p.Data.Sets))
			for _, set := range p.Data.Sets {
				present(w, typeName)
				write(w, set)
			}
		})
	}
	fingerprint := checkpoint.Fingerprint{
		partData:          eachSet("*stdom.Set", p.writeSetOfVersion1),
		partModel:         eachSet("[]model.Model", p.writeModelsOfVersion1),
		partNeighbourhood: eachSet("astpsm.Rule", p.writeRuleOfVersion1),
		partSettings:      digest.Of(p.writeSettingsOfVersion1),
		partTiling:        digest.Of(func(w digest.Writer) { w.Int(p.Tiling.Places) }),
		partPrecision:     digest.Of(func(w digest.Writer) { w.Text(string(p.Engines.Precision())) }),
	}
	fingerprint[partTargets] = digest.Of(func(w digest.Writer) { err = p.writeTargetsOfVersion1(w) })
	return fingerprint, err
}

func (p *Plan) logarithmic() bool {
	return fitting.JobOf(p.Job, p.Data.Layers[0].Name).Model.Transform == "log"
}

func (p *Plan) writeSetOfVersion1(w digest.Writer, set *stdom.Set) {
	present(w, "stdom.Set")
	var frame struct {
		Geographic bool
		Origin     [3]float64
		Axes       [3][3]float64
	}
	encoded, _ := set.Frame.GobEncode() // neither fails on a struct of fixed size
	_, _ = binary.Decode(encoded, binary.LittleEndian, &frame)
	w.Bool(frame.Geographic)
	w.Floats(frame.Origin[:])
	w.Columns([][]float64{frame.Axes[0][:], frame.Axes[1][:], frame.Axes[2][:]})
	w.Bool(set.Timed)
	w.Floats(set.Times, set.X, set.Y, set.Sites.X, set.Sites.Y, set.Sites.Z)
	w.Int32s(set.First, set.Station, set.Step, set.Row)
	w.Int(len(set.Values))
	logarithmic := p.logarithmic()
	for _, values := range set.Values {
		w.Int(len(values))
		for _, v := range values {
			if logarithmic {
				v = math.Log(v)
			}
			w.Float(v)
		}
	}
	w.Columns(set.Drift)
	w.Int(len(set.Layers))
	w.Int(set.Layers...)
}

func (p *Plan) writeModelsOfVersion1(w digest.Writer, set *stdom.Set) {
	models := p.modelsOfVersion1(set)
	w.Int(len(models))
	for _, m := range models {
		w.Text(string(m.Type))
		w.Float(m.K1, m.K2, m.K3, m.TimeScale)
		for _, sum := range []model.Nested{m.Space, m.Time, m.Joint} {
			w.Int(len(sum))
			for _, s := range sum {
				w.Text(string(s.Shape))
				w.Float(s.Nugget, s.PSill, s.Range, s.Smoothness, s.Exponent, s.Angle, s.Ratio)
			}
		}
	}
}

func (p *Plan) writeRuleOfVersion1(w digest.Writer, set *stdom.Set) {
	c := p.choiceOfVersion1(set)
	w.Int(c.Stations, c.Times, c.Nearest)
	w.Float(c.TimeScale, p.Job.Neighbours.MaxDistance)
	w.Int(p.Job.Neighbours.Min)
}

func (p *Plan) writeSettingsOfVersion1(w digest.Writer) {
	job, kriging := p.Job, isKriging(p.Job)
	w.Int(0, len(p.Data.Layers))
	w.Bool(kriging, kriging && (job.Output.Variance || p.Report), p.logarithmic())
	w.Int(2)
	w.Bool(p.Data.TrendX, p.Data.TrendY)
	var block [2]float64
	copy(block[:], job.Target.Block)
	w.Floats(block[:])

	keys, tolerance := job.IDW, 0.0
	if keys.Tolerance != nil {
		tolerance = *keys.Tolerance
	} else if !kriging {
		tolerance = 1e-4
	}
	w.Bool(job.Method == "aidw")
	w.Float(keys.Power)
	w.Int(keys.K)
	w.Floats(keys.Alphas)
	w.Float(keys.RMin, keys.RMax, keys.Area)
	absent(w)
	w.Bool(false)
	w.Text(keys.Kernel, keys.Layout, keys.Search)
	w.Float(tolerance)
	w.Bool(job.Output.Powers)
	w.Floats(job.Output.Bounds)
}

func writeGridOfVersion1(w digest.Writer, g *raster.Grid) {
	w.Float(g.XMin, g.YMin, g.XMax, g.YMax)
	w.Int(g.Columns, g.Rows)
}

func (p *Plan) writeTargetsOfVersion1(w digest.Writer) error {
	t := p.Targets
	w.Int(2)
	present(w, "krigo.targets")
	if t.Grid == nil {
		absent(w)
	} else {
		present(w, "raster.Grid")
		writeGridOfVersion1(w, t.Grid)
	}
	absent(w)
	w.Floats(t.Times)
	if t.Mask == nil {
		absent(w)
	} else {
		present(w, "mask.Mask")
		t.Mask.WriteVersion1(w)
	}
	if err := p.writeRastersOfVersion1(w); err != nil {
		return err
	}
	present(w, "[]interface {}")
	if t.Points == nil {
		w.Int(0)
		return nil
	}
	w.Int(4)
	for _, column := range [][]float64{t.Points.X, t.Points.Y, t.Points.Times} {
		present(w, "[]float64")
		w.Floats(column)
	}
	present(w, "[][]float64")
	w.Columns(t.Points.Drift)
	return nil
}

func (p *Plan) writeRastersOfVersion1(w digest.Writer) error {
	if p.Targets.Grid == nil {
		w.Int(0)
		return nil
	}
	w.Int(len(p.Data.Drift))
	for _, drift := range p.Data.Drift {
		r, err := raster.Read(p.Job.Target.Rasters[drift.Name])
		if err != nil {
			return err
		}
		present(w, "raster.Raster")
		writeGridOfVersion1(w, &r.Grid)
		w.Int(r.EPSG)
		w.Bool(p.Data.Geographic)
		w.Int(r.Grid.Cells())
		for row := range r.Grid.Rows {
			for column := range r.Grid.Columns {
				w.Float(r.At(r.Grid.X(column), r.Grid.Y(row)))
			}
		}
	}
	return nil
}
