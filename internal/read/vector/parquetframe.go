package vector

import (
	"cmp"
	"encoding/json"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/krigo/krigo/internal/read/dates"
)

// periodReaders read the columns that pandas saves as counts of days, months and the like since 1970, by their names.
// A period stands for its start.
func periodReaders(file *parquet.File) map[string]func(parquet.Value) Cell {
	var frame struct {
		Columns []struct {
			Name string `json:"field_name"`
			Type string `json:"numpy_type"`
		}
	}
	text, _ := file.Lookup("pandas")
	_ = json.Unmarshal([]byte(text), &frame) // other writers have no such metadata
	readers := map[string]func(parquet.Value) Cell{}
	for _, column := range frame.Columns {
		if start := periodStart(column.Type); start != nil {
			readers[column.Name] = func(v parquet.Value) Cell { return instantCell(start(v.Int64())) }
		}
	}
	return readers
}

// periodStart takes a type such as "period[Q-DEC]", and returns nil for any other.
func periodStart(kind string) func(count int64) (millis int64) {
	frequency, isPeriod := strings.CutPrefix(strings.TrimSuffix(kind, "]"), "period[")
	unit, end, _ := strings.Cut(strings.TrimLeft(frequency, "0123456789"), "-")
	millis := map[string]int64{"D": dates.Day, "h": dates.Hour, "H": dates.Hour, "min": dates.Minute, "T": dates.Minute, "s": dates.Second, "S": dates.Second}[unit]
	months := map[string]int{"M": 1, "Q": 3, "Y": 12, "A": 12}[unit]
	switch {
	case !isPeriod:
	case millis > 0:
		return func(count int64) int64 { return count * millis }
	case months > 0:
		early := 11 - strings.Index("JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC", cmp.Or(end, "DEC"))/4 // a year counts by its end
		return func(count int64) int64 {
			return time.Date(1970, time.Month(1+int(count)*months-early), 1, 0, 0, 0, 0, time.UTC).UnixMilli()
		}
	case unit == "W":
		late := int64(strings.Index("SUN MON TUE WED THU FRI SAT", end) / 4)
		return func(count int64) int64 { return (7*count - 10 + late) * dates.Day }
	}
	return nil
}

// addPartitions makes a column of each folder such as year=2005 that the file lies in, as Hive and Spark write a large table.
func (l *Layer) addPartitions(path string) (cells []Cell) {
	for folder := filepath.Dir(path); strings.Contains(filepath.Base(folder), "="); folder = filepath.Dir(folder) {
		name, text, _ := strings.Cut(filepath.Base(folder), "=")
		if slices.Contains(l.Columns, name) {
			continue
		}
		if unescaped, err := url.PathUnescape(text); err == nil {
			text = unescaped
		}
		cell := numeralCell(text)
		if text == "__HIVE_DEFAULT_PARTITION__" {
			cell = Cell{}
		}
		l.Auxiliary, l.Columns, cells = append(l.Auxiliary, len(l.Columns)), append(l.Columns, name), append(cells, cell)
	}
	return cells
}

// ParquetFiles lists those in a folder and below it, in order, without the ones that their writers hide.
func ParquetFiles(folder string) (paths []string, err error) {
	err = fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == ".":
			return err
		case !strings.ContainsAny(entry.Name()[:1], "._") || strings.Contains(entry.Name(), "="):
			if !entry.IsDir() && slices.Contains([]string{".parquet", ".parq"}, strings.ToLower(filepath.Ext(path))) {
				paths = append(paths, filepath.Join(folder, path))
			}
		case entry.IsDir():
			return fs.SkipDir
		}
		return nil
	})
	return paths, err
}
