// Package zone gives figures for parts of the map: it reads the job's [zones], weighs the targets in each, and sums
// up realisations over them.
//
// A zone is any list of parts of places. Polygons give those by overlap, and any other kind by a test of each place.
package zone

import (
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// Zones is never changed once read.
type Zones struct {
	Cover *Cover
	Files []string // that were read

	list    []zone
	idName  string
	layout  output.Layout
	ownTime bool // the targets are points with times of their own
}

type zone struct {
	id      string
	shape   orb.MultiPolygon // in the CRS of the maps; nil unless it is from a file
	parts   []part           // until the Cover is made
	outside float64          // its area beyond the grid
	time    string           // of points with their own
}

// Read returns nil for a job without zones.
func Read(ctx context.Context, job *config.Job, data *dataset.Dataset, targets *target.Targets, log *notes.Log) (z *Zones, err error) {
	if job.Zones.IsZero() {
		return nil, nil
	}
	defer log.Lap("zones")
	s := sizesOf(targets)
	z = &Zones{idName: "zone", layout: targets.Layout(nil)}
	switch {
	case job.Zones.File != "":
		err = z.readPolygons(ctx, job, s, log)
	case job.Zones.Column != "":
		err = z.readLabels(job, s, log)
	default:
		z.list = []zone{{id: "all", parts: s.partsWhere(func(int) bool { return true })}}
	}
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(z.list, func(one zone) bool { return len(one.parts) > 0 }) {
		return nil, job.Errorf("zones", "no zone holds a target; check the CRS of the zones, and that the targets reach them")
	}
	if s.Points != nil && s.Points.Times != nil {
		z.splitByTime(s.Points.Times, data.Clock.Label)
	}
	var parts [][]part
	for i := range z.list {
		parts = append(parts, z.list[i].parts)
		z.list[i].parts = nil
	}
	z.Cover = s.cover(parts)
	return z, z.readDensity(job, s)
}

// column returns the cells of the target points in the column that a key names.
func (s sizes) column(job *config.Job, key, name string) ([]string, error) {
	if s.Points == nil || s.Points.Row == nil {
		return nil, job.Errorf(key, "%s would be a column of the targets, which have none; give them as a table in target.points", spelling.Quote(name))
	}
	column := slices.Index(s.Points.Header, name)
	if column < 0 {
		return nil, job.Errorf(key, "the targets have no column %s; use %s", spelling.Quote(name), spelling.Or(s.Points.Header))
	}
	cells := make([]string, s.Places())
	var row []string
	for place := range cells {
		row = s.Points.Row(place, row[:0])
		cells[place] = row[column]
	}
	return cells, nil
}

func (z *Zones) readLabels(job *config.Job, s sizes, log *notes.Log) error {
	labels, err := s.column(job, "zones.column", job.Zones.Column)
	if err != nil {
		return err
	}
	z.idName = job.Zones.Column
	numbers, unlabelled := map[string]int{}, 0
	for place, label := range labels {
		if label == "" {
			unlabelled++
			continue
		}
		if _, known := numbers[label]; !known {
			numbers[label] = len(z.list)
			z.list = append(z.list, zone{id: label})
		}
		own := &z.list[numbers[label]]
		own.parts = append(own.parts, part{int32(place), s.area(place)})
	}
	if unlabelled > 0 {
		log.Noticef("%s without a label in %s left out of the zones", spelling.Count(unlabelled, "target"), spelling.Quote(z.idName))
	}
	return nil
}

// splitByTime gives each zone an entry for each time that its points have.
func (z *Zones) splitByTime(times []float64, label func(float64) string) {
	whole := z.list
	z.list, z.ownTime = nil, true
	for _, one := range whole {
		byTime := map[float64][]part{}
		for _, p := range one.parts {
			byTime[times[p.place]] = append(byTime[times[p.place]], p)
		}
		if len(byTime) == 0 {
			z.list = append(z.list, one)
		}
		for _, time := range slices.Sorted(maps.Keys(byTime)) {
			one.parts, one.time = byTime[time], label(time)
			z.list = append(z.list, one)
		}
	}
}

func (z *Zones) readDensity(job *config.Job, s sizes) error {
	text := job.Zones.Density
	if text == "" {
		return nil
	}
	if z.Cover.Measure == "" {
		return job.Errorf("zones.density", "points have no size, and so no mass; give theirs in target.block")
	}
	if z.Cover.Measure == "area" && z.layout.Z != "" {
		return job.Errorf("zones.density", "the targets have no thickness, and so no mass; give several target.levels, or three sides in target.block")
	}
	if density, err := strconv.ParseFloat(text, 64); err == nil {
		z.Cover.Density = []float64{density}
		return nil
	}
	cells, err := s.column(job, "zones.density", text)
	for place, cell := range cells {
		density, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(cell), ",", ".", 1), 64)
		if err != nil || !(density >= 0) || math.IsInf(density, 0) {
			return job.Errorf("zones.density", "target %d has %s = %s; give every target a number of 0 or more", place+1, text, spelling.Quote(cell))
		}
		z.Cover.Density = append(z.Cover.Density, density)
	}
	return err
}
