package input

import (
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/read/dates"
	"github.com/krigo/krigo/internal/read/table"
)

// takeTime takes the named columns of a time, and puts those named for parts of the calendar in its order.
func (f file) takeTime(names []string) ([]int, error) {
	columns, err := f.takeAll("data.time", names...)
	if !slices.ContainsFunc(columns, func(column int) bool { return f.roles[column] < yearRole || f.roles[column] > secondRole }) {
		slices.SortStableFunc(columns, func(a, b int) int { return int(f.roles[a] - f.roles[b]) })
	}
	return columns, err
}

// padClocks restores the zeros that a column of times such as 0030 loses when it is saved as numbers.
func padClocks(cells []string) {
	if slices.ContainsFunc(cells, func(cell string) bool { return isDigits(cell) && (len(cell) == 3 || len(cell) == 4) }) {
		for i, cell := range cells {
			if isDigits(cell) && len(cell) < 4 {
				cells[i] = "000"[:4-len(cell)] + cell
			}
		}
	}
}

// combine writes a time that is spread over several columns as one text.
func (t timeReader) combine(parts []table.Text) table.Text {
	whole := table.Text{Codes: make([]int32, len(parts[0].Codes)), Notation: parts[0].Notation}
	if len(parts) > 3 || len(parts[0].Values[0]) > 4 { // or else the last part is a month or a day
		padClocks(parts[len(parts)-1].Values)
	}
	codes := map[[6]int32]int32{}
	cells := make([]string, len(parts))
	for row := range whole.Codes {
		var key [6]int32
		for i, part := range parts {
			key[i] = part.Codes[row]
		}
		code, seen := codes[key]
		if !seen {
			for i, part := range parts {
				cells[i] = strings.TrimSuffix(part.Values[key[i]], ".0")
			}
			code, whole.Values = int32(len(whole.Values)), append(whole.Values, t.joinParts(cells))
			codes[key] = code
		}
		whole.Codes[row] = code
	}
	return whole
}

// joinParts takes a date or a year, month and day, and then a time of day or an hour, minute and second.
func (t timeReader) joinParts(cells []string) string {
	if slices.ContainsFunc(cells, t.IsMissing) {
		return ""
	}
	date, clock := cells[0], slices.Clone(cells[1:])
	if isDigits(date) && len(date) <= 4 {
		date, clock = strings.Join(cells[:min(3, len(cells))], "-"), slices.Clone(cells[min(3, len(cells)):])
	} else if days, err := strconv.Atoi(date); err == nil && len(date) == len("38391") && (!t.TypesDates || t.given == serialDays) {
		if stamp, err := dates.FromSerial(float64(days), false); err == nil {
			date = dates.Format(stamp.Millis, stamp.Detail)
		}
	}
	for i, part := range clock {
		if isDigits(part) && len(part) == 1 {
			clock[i] = "0" + part
		}
	}
	return strings.TrimSpace(date + " " + strings.Join(clock, ":"))
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
