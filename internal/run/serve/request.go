package serve

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
	"github.com/krigo/krigo/internal/steps/crossval"
)

// request is the head of a message from the client.
type request struct {
	Call      string         `json:"call"`
	Folder    string         `json:"folder"`
	JobFile   string         `json:"job_file"`
	Job       map[string]any `json:"job"`
	Estimator int            `json:"estimator"`
	Leave     string         `json:"leave"`
	Folds     int            `json:"folds"`
	Tables    []wireTable    `json:"tables"`
}

func readRequest(in io.Reader) (*request, error) {
	r := &request{}
	return r, readMessage(in, r, &r.Tables)
}

// job decodes the request's keys, on top of its job file if it has one.
func (r *request) job() (job *config.Job, err error) {
	job = &config.Job{}
	if r.JobFile != "" {
		if job, err = config.Load(r.JobFile); err != nil {
			return nil, err
		}
	}
	top, data := map[string]any{}, map[string]any{}
	for key, value := range jobValue(r.Job).(map[string]any) {
		if belongsToData(key) {
			data[key] = value
		} else {
			top[key] = value
		}
	}
	if err := job.SetKeys(top); err != nil {
		return nil, err
	}
	if err := job.SetKeys(map[string]any{"data": data}); err != nil {
		return nil, err
	}
	if slices.Contains([]string{job.Data.File, job.Data.Stations, job.Target.Points, job.Target.Mask, job.Target.Like}, "-") {
		return nil, fault.Inputf(`"-": standard input is not free for data here; give a file or a table`)
	}
	return job, nil
}

// jobValue gives JSON the types that TOML has. A null leaves its key out.
func jobValue(value any) any {
	switch value := value.(type) {
	case json.Number:
		if whole, err := value.Int64(); err == nil {
			return whole
		}
		number, _ := value.Float64() // beyond the range it is infinite
		return number
	case []any:
		list := make([]any, len(value))
		for i, entry := range value {
			list[i] = jobValue(entry)
		}
		return list
	case map[string]any:
		if text, isNumber := value["$number"].(string); isNumber {
			if number, err := strconv.ParseFloat(text, 64); err == nil {
				return number
			}
		}
		entries := map[string]any{}
		for key, entry := range value {
			if entry != nil {
				entries[key] = jobValue(entry)
			}
		}
		return entries
	}
	return value
}

func (r *request) leave() (crossval.Leave, error) {
	if !slices.Contains([]string{"", "observation", "station", "area"}, r.Leave) {
		return crossval.Leave{}, fault.Inputf(`leave: %s is unknown; use "observation", "station" or "area"`, spelling.Quote(r.Leave))
	}
	return crossval.Leave{Stations: r.Leave == "station", Area: r.Leave == "area", Folds: r.Folds}, nil
}

func (r *request) hasTable(name string) bool {
	return slices.ContainsFunc(r.Tables, func(t wireTable) bool { return t.Name == name })
}

func (r *request) memory() (tables []*table.Memory, _ error) {
	for _, t := range r.Tables {
		m, err := t.asMemory()
		if err != nil {
			return nil, err
		}
		tables = append(tables, m)
	}
	return tables, nil
}

func (t wireTable) asMemory() (m *table.Memory, err error) {
	if t.Rows == 0 || len(t.Columns) == 0 {
		return nil, fault.Inputf("%s: it is empty; give at least one row, with its coordinates", t.Name)
	}
	if len(t.Axes) != 0 && len(t.Axes) != 2 {
		return nil, fault.Inputf("%s: it has %d axes; name the columns x and y, or none", t.Name, len(t.Axes))
	}
	m = &table.Memory{Name: t.Name, Rows: t.Rows, CRS: t.CRS}
	for _, column := range t.Columns {
		converted, err := column.asMemory(t.Name)
		if err != nil {
			return nil, err
		}
		m.Columns = append(m.Columns, converted)
	}
	if m.Axes, err = t.find(t.Axes); err != nil {
		return nil, err
	}
	m.Auxiliary, err = t.find(t.Auxiliary)
	return m, err
}

func (t wireTable) find(names []string) (columns []int, err error) {
	for _, name := range names {
		column := slices.IndexFunc(t.Columns, func(c wireColumn) bool { return c.Name == name })
		if column < 0 {
			return nil, fault.Inputf("%s: it has no column %s; name only its own as axes or auxiliary", t.Name, spelling.Quote(name))
		}
		columns = append(columns, column)
	}
	return columns, nil
}

func (c wireColumn) asMemory(tableName string) (table.MemoryColumn, error) {
	const year0, year10000 = -62167219200000, 253402300800000 // in milliseconds
	column := table.MemoryColumn{Name: c.Name, Values: c.values, Dates: c.Type == dateType}
	var isWrong func(value float64) bool
	var wanted string
	switch c.Type {
	case numberType:
		return column, nil
	case dateType:
		isWrong = func(millis float64) bool { return millis < year0 || millis >= year10000 }
		wanted = "a date up to the year 9999, in milliseconds"
	case textType:
		column.Texts = append([]string{}, c.Texts...)
		isWrong = func(index float64) bool {
			return index < 0 || index >= float64(len(c.Texts)) || index > math.Floor(index)
		}
		wanted = "an index into the column's texts"
	default:
		return column, fault.Inputf("%s: column %s: the type %q is unknown; use number, text or date", tableName, spelling.Quote(c.Name), c.Type)
	}
	if row := slices.IndexFunc(c.values, isWrong); row >= 0 {
		return column, fault.Inputf("%s: row %d: column %s: %g does not fit; give %s", tableName, row+1, spelling.Quote(c.Name), c.values[row], wanted)
	}
	return column, nil
}
