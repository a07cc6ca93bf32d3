package krigo

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// Data is observations in memory: columns of equal length, one row a place and time.
type Data struct {
	X, Y []float64
	// Times or Dates make the data space-time. Give at most one of them.
	Times []float64
	Dates []time.Time

	Layers []Column // NaN for no value
	Drift  []Column // external drift; "x" and "y" in the job's data.drift add a linear trend

	// Each of the rest may be nil, and means what the job's key of that name does.
	Z         []float64
	Station   []string
	Error     []float64
	Secondary []Column // NaN for no value
	// Classes makes the one layer categorical: its values then number these names, from 0.
	Classes []string
}

// Column is a named variable.
type Column struct {
	Name   string
	Values []float64
}

// Points is targets in memory. Without Times or Dates, each is predicted at every one of the job's target.times, and
// in three dimensions without Z at every one of its target.levels.
type Points struct {
	X, Y  []float64
	Times []float64
	Dates []time.Time
	Drift []Column // those of the data; NaN gives the target no value
	Z     []float64
}

// describedIn returns a copy of the job whose keys say what the data holds, as they would for a file.
func (d *Data) describedIn(job *config.Job) *config.Job {
	described := *job
	if d == nil {
		return &described
	}
	keys := &described.Data
	if d.Z != nil {
		keys.Z = cmp.Or(keys.Z, "z")
	}
	if d.Station != nil {
		keys.Station = cmp.Or(keys.Station, "station")
	}
	if d.Error != nil {
		keys.Error = cmp.Or(keys.Error, "error")
	}
	if d.Secondary != nil {
		keys.Secondary = nil
		for _, column := range d.Secondary {
			keys.Secondary = append(keys.Secondary, column.Name)
		}
	}
	keys.Categorical = keys.Categorical || d.Classes != nil
	return &described
}

// asInput gives data in memory the form of data from a file, and nil for nil. stdom checks the columns.
func (d *Data) asInput(job *config.Job) (in *input.Data, err error) {
	if d == nil {
		return nil, nil
	}
	if err := d.check(job); err != nil {
		return nil, err
	}
	in = &input.Data{
		X: d.X, Y: d.Y, Time: d.Times, Error: d.errorOfRows(job), Classes: d.Classes,
		Layers: asColumns(d.Layers), Drift: asColumns(d.Drift), Secondary: asColumns(d.Secondary),
		TrendX: slices.Contains(job.Data.Drift, "x"), TrendY: slices.Contains(job.Data.Drift, "y"),
		Names: input.Names{X: "x", Y: "y", Z: job.Data.Z}, ZDown: job.Data.ZPositive == "down", Resolved: job.Data,
	}
	in.Z = risingUpward(d.Z, in.ZDown)
	in.StationIDs, in.Station = numberStations(d.Station)
	if in.CRS, err = crs.Read(job.Data.CRS); err != nil {
		return nil, job.Errorf("data.crs", "%w", err)
	}
	in.Geographic = in.CRS.IsGeographic()
	for _, layer := range d.Layers {
		in.Missing += floats.Count(math.IsNaN, layer.Values)
	}
	if d.Times == nil && d.Dates == nil {
		return in, job.ValidateFor(false)
	}
	in.Names.Time = "time"
	if in.Clock, err = input.NewClock(job, d.Dates, &in.Notes); err != nil {
		return nil, err
	}
	if d.Dates != nil {
		in.Time = numbersOf(in.Clock, d.Dates)
	}
	return in, nil
}

// check refuses keys that the data does not bear out.
func (d *Data) check(job *config.Job) error {
	keys := job.Data
	_, notNumber := strconv.ParseFloat(keys.Error, 64)
	switch {
	case keys.File != "":
		return job.Errorf("data.file", "the data is in memory too; give one of the two")
	case len(keys.Where) > 0:
		return job.Errorf("data.where", "applies only to files; leave those rows out of Data")
	case keys.Z != "" && d.Z == nil:
		return job.Errorf("data.z", "the data in memory has no Z; give it, or remove this key")
	case keys.Error != "" && (notNumber != nil) != (d.Error != nil):
		return job.Errorf("data.error", "give either a number here, or Data.Error")
	case len(keys.Secondary) != len(d.Secondary):
		return job.Errorf("data.secondary", "the data in memory has no Secondary; give it, or remove this key")
	case keys.Categorical && (len(d.Classes) == 0 || len(d.Layers) != 1):
		return job.Errorf("data.categorical", "needs Data.Classes, and one layer that numbers them")
	case d.Times != nil && d.Dates != nil:
		return fault.Inputf("Data: it has both Times and Dates; give one of them")
	}
	variables := slices.Concat(d.Layers, d.Secondary)
	for i, variable := range variables {
		if variable.Name == "" || find(variables[:i], variable.Name) != nil {
			return fault.Inputf("Data.Layers[%d]: the name %q is empty or taken; give each layer its own", i, variable.Name)
		}
	}
	for _, name := range keys.Drift {
		if name != "x" && name != "y" && find(d.Drift, name) == nil {
			return job.Errorf("data.drift", "%q is not in Data.Drift; add it there", name)
		}
	}
	if d.Classes != nil {
		isNoClass := func(v float64) bool { return v < 0 || v >= float64(len(d.Classes)) || v > math.Floor(v) }
		if row := slices.IndexFunc(d.Layers[0].Values, isNoClass); row >= 0 {
			return fault.Inputf("Data, index %d: %g is no class; give a whole number below %d", row, d.Layers[0].Values[row], len(d.Classes))
		}
	}
	return nil
}

func (d *Data) errorOfRows(job *config.Job) []float64 {
	if constant, err := strconv.ParseFloat(job.Data.Error, 64); err == nil {
		return slices.Repeat([]float64{constant}, len(d.X))
	}
	return d.Error
}

func find(columns []Column, name string) *Column {
	if i := slices.IndexFunc(columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return &columns[i]
	}
	return nil
}

func asColumns(columns []Column) (converted []input.Column) {
	for _, column := range columns {
		converted = append(converted, input.Column{Name: column.Name, Values: column.Values})
	}
	return converted
}

func risingUpward(z []float64, countsDown bool) []float64 {
	if z == nil || !countsDown {
		return z
	}
	return floats.ScaleTo(make([]float64, len(z)), -1, z)
}

// numberStations returns the distinct ids, and each row's place among them.
func numberStations(ofRows []string) (ids []string, numbers []int32) {
	ids = slices.Compact(slices.Sorted(slices.Values(ofRows)))
	for _, id := range ofRows {
		number, _ := slices.BinarySearch(ids, id)
		numbers = append(numbers, int32(number))
	}
	return ids, numbers
}

func numbersOf(clock *input.Clock, dates []time.Time) []float64 {
	numbers := make([]float64, len(dates))
	for i, date := range dates {
		numbers[i] = clock.At(date)
	}
	return numbers
}

// asTargets gives points in memory the form of points from a file, and nil for nil.
func (p *Points) asTargets(data *dataset.Dataset) (*target.Points, error) {
	if p == nil {
		return nil, nil
	}
	dated := data.Timed() && data.Clock.Dated()
	if p.Dates != nil && !dated || p.Times != nil && (dated || !data.Timed()) {
		return nil, fault.Inputf("Points: their times are not of the data's kind; give Times or Dates as the data does, or neither")
	}
	if p.Z != nil && data.Z == nil {
		return nil, fault.Inputf("Points: they have a Z, and the data has none; give both a third coordinate, or neither")
	}
	list := &target.Points{X: p.X, Y: p.Y, Z: risingUpward(p.Z, data.ZDown), Times: p.Times, Header: []string{data.Names.X, data.Names.Y}}
	if p.Dates != nil {
		list.Times = numbersOf(data.Clock, p.Dates)
	}
	if list.Z != nil {
		list.Header = append(list.Header, data.Names.Z)
	}
	if list.Times != nil {
		list.Header = append(list.Header, data.Names.Time)
	}
	for _, drift := range data.Drift {
		own := find(p.Drift, drift.Name)
		if own == nil {
			return nil, fault.Inputf("Points.Drift: %q is missing; give every drift of the data", drift.Name)
		}
		list.Drift = append(list.Drift, own.Values)
	}
	list.Row = func(i int, cells []string) []string {
		cells = append(cells, output.Number(p.X[i]), output.Number(p.Y[i]))
		if p.Z != nil {
			cells = append(cells, output.Number(p.Z[i]))
		}
		if list.Times != nil {
			cells = append(cells, data.Clock.Label(list.Times[i]))
		}
		return cells
	}
	return list, nil
}
