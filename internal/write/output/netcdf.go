package output

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

const (
	maxNetCDFCells = math.MaxUint32 / sampleBytes // a variable's record has a 32-bit size
	maxNameLength  = 100
	doubleBytes    = 8
	secondsPerDay  = 86400
)

// netCDF is a file under the CF conventions, with one record a time.
type netCDF struct {
	*Layout
	fields []int
}

func planNetCDF(path string, l *Layout) (plan, error) {
	if cells := l.targets() * l.levelCount(); cells > maxNetCDFCells {
		return plan{}, fault.Inputf("%s: %d cells, and NetCDF holds %d at one time; write .tif, or use larger cells",
			path, cells, maxNetCDFCells)
	}
	if !slices.IsSortedFunc(l.Times, func(a, b Time) int { return cmp.Or(a.Instant.Compare(b.Instant), cmp.Compare(a.Number, b.Number)) }) {
		return plan{}, fault.Inputf("%s: NetCDF needs its times in order; list target.times from the earliest", path)
	}
	if !isMonotonic(l.Levels) {
		return plan{}, fault.Inputf("%s: NetCDF needs its levels in order; list target.levels upward or downward, each once", path)
	}
	n := netCDF{l, l.columnOrder()}
	var notices []string
	if len(l.Times) > 0 && n.instants() == nil {
		notices = append(notices, fmt.Sprintf("%s: the times are plain numbers and are stored as they are, but CF makes their units name a date; ignore that date", path))
	}
	if _, whole := gridMapping(l.CRS); !whole && !l.CRS.IsZero() {
		notices = append(notices, fmt.Sprintf("%s: the CF conventions have no terms for %s, so only programs that read its WKT or code can place the map", path, l.CRS))
	}
	return plan{
		notices: notices,
		paths:   []string{path},
		bytes:   sampleBytes * float64(l.targets()) * float64(l.steps()*len(n.fields)),
		open:    func(files []*atomicfile.File) (sink, error) { return n.open(files[0]) },
	}, nil
}

func isMonotonic(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !((values[i]-values[i-1])*(values[1]-values[0]) > 0) {
			return false
		}
	}
	return true
}

// volumeBytes is the size of a field at one time.
func (n netCDF) volumeBytes() int64 { return sampleBytes * int64(n.targets()) * int64(n.levelCount()) }

func (n netCDF) open(file *atomicfile.File) (sink, error) {
	times, timeUnits := n.timeAxis()
	start := n.header(timeUnits).encode()
	for row := range n.Grid.Rows {
		start = appendDouble(start, tidyGrid{n.Grid}.y(row))
	}
	for column := range n.Grid.Columns {
		start = appendDouble(start, tidyGrid{n.Grid}.x(column))
	}
	for _, level := range n.Levels {
		start = appendDouble(start, level)
	}
	if !n.CRS.IsZero() {
		start = appendWords(start, n.CRS.EPSG())
	}
	bandBytes, timeBytes := sampleBytes*int64(n.targets()), int64(doubleBytes*min(1, len(times)))
	recordAt := func(time int) int64 {
		return int64(len(start)) + int64(time)*(timeBytes+int64(len(n.fields))*n.volumeBytes())
	}
	s := &bandSink{layout: n.Layout, fields: n.fields, bigEndian: true, offset: func(position, step int) int64 {
		return recordAt(step/n.levelCount()) + timeBytes + int64(position)*n.volumeBytes() + int64(step%n.levelCount())*bandBytes
	}}
	if err := s.start(file, start, recordAt(n.timeCount())); err != nil {
		return nil, err
	}
	for time, value := range times {
		if _, err := file.WriteAt(appendDouble(nil, value), recordAt(time)); err != nil {
			return nil, failed(file, err)
		}
	}
	return s, nil
}

// yearColumn matches the names of a column of years, in several languages.
var yearColumn = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)year|^(yr|yyyy|jahr|jaar|ann[eé]e|anno|a[nñ]o|[aå]r|rok)$`)
})

// instants gives dates, and calendar years as their first of January. It gives nothing for other plain numbers.
func (n netCDF) instants() (instants []time.Time) {
	hasDates := slices.ContainsFunc(n.Times, func(t Time) bool { return !t.Instant.IsZero() })
	for _, t := range n.Times {
		switch {
		case hasDates:
			instants = append(instants, t.Instant)
		case t.Number >= 1000 && t.Number <= 9999 && t.Number == math.Trunc(t.Number) && yearColumn().MatchString(n.Time):
			instants = append(instants, time.Date(int(t.Number), 1, 1, 0, 0, 0, 0, time.UTC))
		default:
			return nil
		}
	}
	return instants
}

// timeAxis counts in days where it can, and otherwise in seconds. Plain numbers have no units.
func (n netCDF) timeAxis() (values []float64, units string) {
	instants := n.instants()
	if instants == nil {
		for _, t := range n.Times {
			values = append(values, t.Number)
		}
		return values, ""
	}
	unit, seconds := "days", float64(secondsPerDay)
	for _, t := range instants {
		if t.Unix()%secondsPerDay != 0 || t.Nanosecond() != 0 {
			unit, seconds = "seconds", 1
		}
	}
	for _, t := range instants {
		values = append(values, (float64(t.Unix())+float64(t.Nanosecond())/1e9)/seconds)
	}
	return values, unit + " since 1970-01-01 00:00:00"
}
