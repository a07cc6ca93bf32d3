// Package dataset is the first step of a run: it turns the rows that were read into indexed observations.
package dataset

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/memory"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/read/table"
	"github.com/krigo/krigo/modules/stdom"
)

// Dataset is a job's observations. It is never changed once built.
type Dataset struct {
	*input.Data // the rows

	// Sets holds each layer once. The layers of one Set, a part, have values at the same places and times.
	// The values are as measured, and a linear trend is the last of the drift.
	Sets []*stdom.Set
	// SecondarySets holds each of the Secondary columns alone, in the Frame of Sets.
	SecondarySets []*stdom.Set

	Merged   int // rows that were duplicates
	InMemory bool
}

// Read reads the files of a valid job, unless the rows are in memory, and indexes them.
// Where the job names a file, it may name one of the tables.
func Read(ctx context.Context, job *config.Job, inMemory *input.Data, log *notes.Log, tables ...*table.Memory) (*Dataset, error) {
	d := &Dataset{Data: inMemory, InMemory: inMemory != nil}
	if !d.InMemory {
		rows, err := input.Read(ctx, job, tables...)
		if err != nil {
			return nil, err
		}
		d.Data = rows
	}
	log.Tell(d.Notices, d.Warnings)
	if err := checkMemory(len(d.X), memory.Total()); err != nil {
		return nil, job.Locate(err)
	}
	if err := d.index(ctx, job); err != nil {
		return nil, err
	}
	if d.joinTwins(log) {
		if err := d.index(ctx, job); err != nil {
			return nil, err
		}
	}
	d.settleAngles(job, log)
	d.warnOfDistortion(log)
	d.tellOfDuplicates(stdom.Duplicates(job.Data.Duplicates), log)
	if err := d.checkLayers(job); err != nil {
		return nil, err
	}
	return d, d.checkDrift(job)
}

func (d *Dataset) index(ctx context.Context, job *config.Job) error {
	sets, merged, err := stdom.Build(ctx, stdom.Observations{
		X: d.X, Y: d.Y, Z: d.Z, Time: d.Time, Layers: input.Values(slices.Concat(d.Layers, d.Secondary)), Drift: input.Values(d.Drift),
		Error: d.Error, ID: d.Station, Geographic: d.Geographic, Duplicates: stdom.Duplicates(job.Data.Duplicates), Describe: d.Describe,
	})
	if _, duplicate := errors.AsType[*stdom.DuplicateError](err); duplicate {
		return fmt.Errorf(`%w; remove one, or set data.duplicates to "mean" or "first"`, err)
	}
	if err != nil {
		return err
	}
	d.Merged = merged
	d.Sets, d.SecondarySets = nil, make([]*stdom.Set, len(d.Secondary))
	for _, set := range sets {
		if d.TrendX || d.TrendY {
			sites := set.AsTargets(indices.Below(set.Len())).Points
			set.Drift = d.Trend().Append(slices.Clone(set.Drift), sites)
		}
		d.add(set)
	}
	return nil
}

// add parts the secondary columns, which come last, from the layers.
func (d *Dataset) add(set *stdom.Set) {
	layers := 0
	for i, column := range set.Layers {
		if column < len(d.Layers) {
			layers++
		} else {
			d.SecondarySets[column-len(d.Layers)] = set.Layer(i)
		}
	}
	if layers > 0 {
		set.Layers, set.Values = set.Layers[:layers], set.Values[:layers]
		d.Sets = append(d.Sets, set)
	}
}

func (d *Dataset) tellOfDuplicates(rule stdom.Duplicates, log *notes.Log) {
	if d.Merged == 0 {
		return
	}
	how := "by their mean"
	switch {
	case rule == stdom.First:
		how = "keeping the first"
	case rule == stdom.Refuse:
		how = "since they hold different layers"
	case d.Classes != nil:
		how = "into the shares of their classes"
	case d.Error != nil:
		how = "by their mean, weighted by inverse variance"
	}
	log.Noticef("merged %s at the same place and time as another, %s", spelling.Count(d.Merged, "duplicate row"), how)
}

func (d *Dataset) checkLayers(job *config.Job) error {
	for layer, column := range d.Layers {
		if !slices.ContainsFunc(d.Sets, func(set *stdom.Set) bool { return slices.Contains(set.Layers, layer) }) {
			return job.Errorf("data.value", "%s has no value in any row; leave it out", spelling.Quote(column.Name))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(job.Output.ExceedsByLayer)) {
		if !slices.Contains(d.LayerNames(), name) {
			return job.Errorf("output.exceeds", "the data has no layer %s; use %s", spelling.Quote(name), spelling.List(d.LayerNames()))
		}
	}
	if empty := slices.Index(d.SecondarySets, nil); empty >= 0 {
		return job.Errorf("data.secondary", "%s has no value in any row; leave it out", spelling.Quote(d.Secondary[empty].Name))
	}
	return nil
}

// checkDrift refuses a drift that would make every system singular.
func (d *Dataset) checkDrift(job *config.Job) error {
	var names []string
	for _, drift := range d.Drift {
		names = append(names, drift.Name)
	}
	if d.TrendX {
		names = append(names, d.Names.X)
	}
	if d.TrendY {
		names = append(names, d.Names.Y)
	}
	for _, set := range d.Sets {
		for i, values := range set.Drift {
			if slices.Min(values) == slices.Max(values) {
				return job.Errorf("data.drift", "%s is the same for every observation, so it explains nothing; remove it", spelling.Quote(names[i]))
			}
		}
	}
	return nil
}

// Describe names the place that a row came from.
func (d *Dataset) Describe(row int) string {
	if d.InMemory {
		return fmt.Sprintf("Data, index %d", row)
	}
	return d.Data.Describe(row)
}

// Timed reports whether the data has times.
func (d *Dataset) Timed() bool { return d.Clock != nil }

// Observations counts those of the layer that has most.
func (d *Dataset) Observations() int {
	most := 0
	for _, set := range d.Sets {
		most = max(most, set.Len())
	}
	return most
}

// Times lists the distinct times of all layers.
func (d *Dataset) Times() (times []float64) {
	for _, set := range d.Sets {
		times = append(times, set.Times...)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// LayerNames lists the names of all layers.
func (d *Dataset) LayerNames() (names []string) {
	for _, layer := range d.Layers {
		names = append(names, layer.Name)
	}
	return names
}

// DistanceUnit is empty where the unit of the coordinates is not known.
func (d *Dataset) DistanceUnit() string {
	if d.Geographic {
		return "metres"
	}
	return d.CRS.UnitName()
}
