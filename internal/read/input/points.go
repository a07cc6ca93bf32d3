package input

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/table"
)

// Points are the targets of target.points, one for each row of the file.
type Points struct {
	X, Y   []float64
	Z      []float64   // rising upward; nil unless the data has one and the file has its column
	Time   []float64   // nil if the file has no time column
	Drift  [][]float64 // in the order of the data's; NaN where a cell is missing
	Header []string
	// CRS is the one that the file names, if any. X and Y are as the file has them.
	CRS       crs.CRS
	InDegrees bool // it names none, but they are longitude and latitude, whatever the data's are
	Files     []string
	table.Notes

	source  *table.Table
	lines   []int32
	records []table.Record
}

// Row appends the text of a target's columns to cells. Goroutines may call it at once.
func (p *Points) Row(target int, cells []string) []string {
	return p.records[target].AppendCells(cells)
}

// Describe names the place in the file that a target came from.
func (p *Points) Describe(target int) string { return p.source.Place(int(p.lines[target])) }

// ReadPoints reads target.points. Of data it needs X, Y, Clock, Names, ZDown, Geographic, CRS and the names in Drift,
// so data from memory serves too.
func ReadPoints(ctx context.Context, job *config.Job, data *Data, tables ...*table.Memory) (*Points, error) {
	p := &Points{}
	f, err := open(ctx, job, []string{job.Target.Points}, companionOptions(job, tables), &p.Notes)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	c, err := p.takeColumns(f, data)
	if err != nil {
		return nil, err
	}
	selection := c.selection()
	selection.Records, selection.Targets = true, true
	body, err := f.read(ctx, selection)
	if err != nil {
		return nil, err
	}
	p.Files = f.Files
	p.source, p.lines, p.records = f.Table, body.Lines, body.Records
	p.X, p.Y, p.Drift = body.Numbers[0], body.Numbers[1], body.Numbers[2:2+len(c.drift)]
	if len(c.extras) > 0 {
		p.Z = body.Numbers[len(body.Numbers)-1]
		blankCodes(p.Z, MissingCodes(missingInAnyColumn(job.Data.Missing)))
	}
	if data.ZDown {
		turnUpward(p.Z)
	}
	if len(c.time) > 0 {
		if err := p.readTimes(ctx, newTimeReader(f, c.time, body.Lines, &p.Notes), body.Texts, data.Clock); err != nil {
			return nil, err
		}
	}
	for _, needed := range []Column{
		{Name: data.Names.X, Values: p.X}, {Name: data.Names.Y, Values: p.Y}, {Name: data.Names.Z, Values: p.Z}, {Name: data.Names.Time, Values: p.Time},
	} {
		if target := slices.IndexFunc(needed.Values, math.IsNaN); target >= 0 {
			return nil, fault.Inputf("%s: the target has no %s; fill it in, or remove the row", p.Describe(target), spelling.Quote(needed.Name))
		}
	}
	for i, drift := range p.Drift {
		blankCodes(drift, MissingCodes(job.Data.Missing))
		if target := slices.IndexFunc(drift, math.IsNaN); target >= 0 {
			p.Warnf("%s: targets without %s get no value; fill it in", p.Describe(target), spelling.Quote(data.Drift[i].Name))
		}
	}
	if err := p.checkPlaces(f, data); err != nil {
		return nil, err
	}
	p.Header = p.header(f, data)
	return p, nil
}

// header gives coordinates that have no names of their own those of the data, unless they are in another CRS.
func (p *Points) header(f file, data *Data) []string {
	header := slices.Clone(f.Columns)
	if !f.Unnamed && (!f.Geometry || f.has(data.Names.X) && f.has(data.Names.Y)) {
		return header
	}
	system := p.CRS
	if system.IsZero() {
		system, _ = crs.Read(f.job.Target.CRS) // the job is valid
	}
	switch {
	case p.InDegrees && !data.Geographic:
		header[0], header[1] = table.FreeAxisName("lon", header), table.FreeAxisName("lat", header)
	case p.InDegrees || system.IsZero() || crs.Same(system, data.CRS):
		header[0], header[1] = data.Names.X, data.Names.Y
	case f.Unnamed:
		header[0], header[1] = "x", "y"
	}
	return header
}

func (p *Points) takeColumns(f file, data *Data) (c columns, err error) {
	x, y := data.Names.X, data.Names.Y
	alike := f.has(x) && f.has(y)
	if !alike {
		x, y = "", ""
	}
	if c.place, err = f.takeCoordinates(x, y); err != nil {
		return c, f.lacks(data.Names.X+" and "+data.Names.Y, "the coordinates")
	}
	if p.CRS, err = f.declaredCRS(); err != nil {
		return c, fmt.Errorf("%w, in the file", err)
	}
	if !alike && f.Axes == nil {
		p.Noticef("%s: the coordinates are taken from %s", f.Name, spelling.List(f.namesOf(c.place)))
	}
	if c.extras, err = p.takeLevel(f, data, c.place); err != nil {
		return c, err
	}
	for _, drift := range data.Drift {
		name := drift.Name
		if name == data.Names.Z && len(c.extras) > 0 {
			name = f.Columns[c.extras[0]]
		}
		if !f.has(name) {
			return c, f.lacks(name, "the drift")
		}
		column, err := f.take("data.drift", name)
		if err != nil {
			return c, err
		}
		c.drift = append(c.drift, column)
	}
	if data.Clock != nil {
		c.time, err = p.takeTime(f, data)
	}
	return c, err
}

// takeLevel finds the targets' third coordinate. It returns no column if the data has none, or target.levels gives it.
func (p *Points) takeLevel(f file, data *Data, place []int) ([]int, error) {
	name, listed := data.Names.Z, !f.job.Target.Levels.IsZero()
	// A column such as ZC holds heights, so it cannot stand in for depths.
	if third := f.thirdOf(place); name != "" && !listed && !f.has(name) && third != none && !data.ZDown {
		name = f.Columns[third]
		p.Noticef("%s: the third coordinate is taken from %s", f.Name, spelling.Quote(name))
	}
	switch {
	case name == "" || listed && !f.has(name):
		return nil, nil
	case listed:
		return nil, f.job.Errorf("target.levels", "%s has its own levels in %s; remove this key or that column", f.Name, spelling.Quote(name))
	case !f.has(name):
		return nil, f.lacks(name, "the third coordinate")
	}
	return f.takeAll("data.z", name)
}

func (f file) lacks(name, what string) error {
	return f.job.Errorf("target.points", "%s has no %s, %s; name its columns as the data does. They are %s", f.Name, name, what, spelling.List(f.Columns))
}

func (p *Points) takeTime(f file, data *Data) (time []int, err error) {
	listed := !f.job.Target.Times.IsZero()
	names := data.Resolved.Time
	if len(names) == 0 || slices.ContainsFunc(names, func(name string) bool { return !f.has(name) }) {
		names = []string{data.Names.Time}
	}
	switch named := f.has(names[0]); {
	case named && listed:
		return nil, f.job.Errorf("target.times", "%s has its own times in %s; remove this key or that column", f.Name, spelling.List(names))
	case named:
		return f.takeTime(names)
	case listed:
		return nil, nil
	}
	if time, err = f.guessTime(true); err != nil {
		return nil, f.lacks(data.Names.Time, "the time")
	}
	if len(time) > 0 {
		p.Noticef("%s: the times are taken from %s", f.Name, spelling.List(f.namesOf(time)))
	}
	return time, nil
}

func (p *Points) readTimes(ctx context.Context, t timeReader, parts []table.Text, clock *Clock) (err error) {
	t.like = &clock.written
	var column *timeColumn
	if column, p.Time, err = t.read(ctx, parts); err != nil {
		return err
	}
	for target, value := range p.Time {
		if clock.months != nil && !math.IsNaN(value) {
			p.Time[target] = float64(clock.meant(column.stamp(value)))
		}
	}
	clock.convert(p.Time)
	return nil
}

// checkPlaces looks for signs that the targets are in another CRS than they are taken to be in.
func (p *Points) checkPlaces(f file, data *Data) error {
	dataInPlane := firstBeyondDegrees(data.X, data.Y) != none
	saysDegrees := f.roleOfKey("data.x") == longitude || f.impliesDegrees()
	p.InDegrees = p.CRS.IsZero() && saysDegrees && firstBeyondDegrees(p.X, p.Y) == none && (dataInPlane || data.Geographic)
	likeData := p.CRS.IsZero() && f.job.Target.CRS == ""
	why := ""
	switch {
	case (p.InDegrees || p.CRS.IsGeographic()) && dataInPlane && data.CRS.IsZero():
		return fault.Inputf("%s: in degrees, but the data is not; give the data's CRS in data.crs, so that the targets can be reprojected", f.Name)
	case p.CRS.IsGeographic():
		why = p.CRS.String() + " is in degrees"
	case likeData && data.Geographic:
		why = "the data's are"
	}
	if why != "" {
		if err := checkDegrees(p.X, p.Y, p.Describe, why, "target.crs"); err != nil {
			return err
		}
		wrapLongitudes(p.X, f.Name, &p.Notes)
	}
	if len(data.X) == 0 || !likeData && !crs.Same(p.CRS, data.CRS) {
		return nil
	}
	if count, first := regionOf(data.X, data.Y).swapped(p.X, p.Y); 2*count > len(p.X) {
		p.Warnf("%s: (%s) lies far from the data, but within it if %s and %s are swapped (%s in all); check their order",
			p.Describe(first), pointText(p.X[first], p.Y[first]), data.Names.X, data.Names.Y, spelling.Count(count, "target"))
	}
	return nil
}
