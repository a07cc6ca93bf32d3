package input

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// reader holds what the steps of Read share.
type reader struct {
	*Data
	job            *config.Job
	tables         []*table.Memory
	file           file
	stations       *stationFile // nil unless the coordinates are in a second file
	placesIn       file         // the one that has the coordinates
	timeDoubt      error        // an unsure guess, which matters only if the data is no survey
	times          *timeColumn  // nil for spatial data
	timeGuess      bool
	stationGuess   string
	guesses        []string // as key = value
	extras         []*extra
	where          conditions // of the data file
	sampleExcluded bool       // where keeps no row of the sample
	layersIn       *condition // the column whose entries data.value names; nil if it names columns
	units          []string   // of each layer, where a column gives them
	fileRow        []int32    // of each observation in a wide table
}

// Read reads the data of a valid job, and checks the job's keys against it with ValidateFor.
// Where the job names a file, it may name one of the tables in memory.
func Read(ctx context.Context, job *config.Job, tables ...*table.Memory) (*Data, error) {
	if job.Data.File == "" {
		return nil, job.Errorf("data.file", `missing; name the measurements' file under [data], as in file = "rain.csv"`)
	}
	r := reader{Data: &Data{Resolved: job.Data}, job: job, tables: tables}
	given := job.Data
	options := companionOptions(job, tables)
	options.Companion, options.Delimiter, options.Sheet, options.Header = false, given.Delimiter, given.Sheet, int(given.Header)
	options.Values = given.Value
	if given.Stations != "" {
		options.Suits = func(columns []string) bool { return !options.HasPlaces(columns) }
	}
	if keys := job.SetAside(); len(keys) > 0 {
		r.Noticef("method %s has no use for %s, which the job file gives", cmp.Or(job.Method, "kriging"), strings.Join(keys, ", "))
	}
	paths, err := table.Expand(append([]string{given.File}, given.MoreFiles...)...)
	if err != nil {
		return nil, err
	}
	if r.file, err = open(ctx, job, paths, options, &r.Notes); err != nil {
		return nil, err
	}
	defer r.file.Close()
	r.source, r.Files = r.file.Table, r.file.Files
	if err := cmp.Or(r.takeExtras(), r.narrowSample()); err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context) error{r.readStations, r.readRows} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	for _, step := range []func() error{r.dropExcludedStations, r.dropGaps, r.checkErrors, r.settleSurvey, r.settleClasses, r.settleCRS, r.settleClock} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.settleTrend()
	r.warnOfSentinels()
	r.settleStations()
	r.warnOfStrayRows()
	r.ZDown = r.Z != nil && given.ZPositive == "down"
	if r.ZDown {
		turnUpward(r.Z)
	}
	if len(r.guesses) > 0 {
		r.Noticef("%s: guessed %s; set a key to change its guess", r.file.Name, strings.Join(r.guesses, ", "))
	}
	return r.Data, nil
}

// companionOptions are those that hold for every table of a job.
func companionOptions(job *config.Job, tables []*table.Memory) table.Options {
	d := job.Data
	var expected []string
	for _, name := range slices.Concat([]string{d.X, d.Y, d.Z, d.Error, d.Station}, d.Time, d.Value, d.Drift, d.Secondary) {
		if name != "" && !table.IsNumber(name) {
			expected = append(expected, nameKey(name))
		}
	}
	hasPlaces := func(columns []string) bool {
		return slices.ContainsFunc(columns, func(name string) bool { return d.X != "" && nameKey(name) == nameKey(d.X) }) || namesCoordinates(columns)
	}
	return table.Options{
		Decimal: d.Decimal, Encoding: d.Encoding, Missing: missingInAnyColumn(d.Missing), Companion: true,
		Suits: hasPlaces, HasPlaces: hasPlaces, Tables: tables,
		Known: func(cell string) bool {
			return cell != "" && !table.IsNumber(cell) && (slices.Contains(expected, nameKey(cell)) || roleOf(cell).marksHeader())
		},
	}
}

func (r *reader) readRows(ctx context.Context) error {
	switch wide := r.job.Data.Layout == "wide"; {
	case r.stations != nil && r.stations.headsColumns:
		return r.readStationColumns(ctx)
	case wide || r.job.Data.Layout == "" && r.hasDateColumns():
		return r.readDateColumns(ctx)
	}
	return r.readLong(ctx)
}

// settleClock makes the clock, unless a guessed time turns out to be no use.
func (r *reader) settleClock() (err error) {
	if low, high := bounds(r.Time, math.NaN()); r.timeGuess && low == high && r.job.TimeKey() == "" {
		r.withdrawTime("every row has the same " + r.Names.Time)
	}
	if r.times == nil {
		return r.job.ValidateFor(false)
	}
	if r.timeGuess {
		r.guessed("data.time", r.Resolved.Time...)
	}
	if r.Clock, err = newClock(r.job, *r.times, &r.Notes); err != nil {
		return err
	}
	r.Clock.convert(r.Time)
	if r.times.serial {
		r.Resolved.DateOrder = serialDays
	} else if r.times.order != "" {
		r.Resolved.DateOrder = string(r.times.order)
	}
	return nil
}

func (r *reader) withdrawTime(why string) {
	r.Noticef("%s: read as one map without time, since %s; name a column in data.time to change that", r.file.Name, why)
	r.times, r.Time, r.timeGuess, r.Names.Time, r.Resolved.Time = nil, nil, false, "", []string{config.NoTime}
}

// guessed records a guess of a key.
func (r *reader) guessed(key string, names ...string) {
	value := spelling.List(names)
	if len(names) > 1 {
		value = "[" + value + "]"
	}
	r.guesses = append(r.guesses, key+" = "+value)
}
