package input

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/spelling"
)

// takeJoin finds the ids in both files: the column of the stations' file, which it returns, and the column or
// the header of the data that shares most ids with it.
func (r *reader) takeJoin() ([]int, error) {
	s, data, given := r.stations, r.file, r.job.Data
	mayHoldIDs := func(f file) []int {
		if found := f.matches(given.Station); given.Station != "" && len(found) > 0 {
			return found
		}
		return f.where(func(column int) bool {
			role := f.roles[column]
			return f.taken[column] == "" && (role == stationRole || role == labelRole || role == noRole && (column == 0 || !f.holdsNumbers(column)))
		})
	}
	if given.Station != "" && !s.has(given.Station) && !data.has(given.Station) {
		_, err := s.take("data.station", given.Station)
		return nil, err
	}
	const mostCandidates = 50
	inStations, inData := mayHoldIDs(s.file), mayHoldIDs(data)
	best, own := 0, none
	for _, column := range inStations[:min(len(inStations), mostCandidates)] {
		ids := idSet(s.sampleOf(column))
		if shared := countShared(ids, data.Columns); given.Layout != "long" && shared > best {
			best, own, s.headsColumns = shared, column, true
		}
		for _, other := range inData[:min(len(inData), mostCandidates)] {
			if shared := countShared(ids, data.sampleOf(other)); shared >= max(best, 1) && (shared > best || s.headsColumns) {
				best, own, s.headsColumns, s.dataColumn = shared, column, false, other
			}
		}
	}
	if own == none {
		const fewCandidates = 4
		own = s.joinByAffix(data, inStations[:min(len(inStations), fewCandidates)], inData[:min(len(inData), fewCandidates)])
	}
	// The samples of two long files may share no id.
	if own == none && len(inStations) == 1 && len(inData) == 1 && given.Station != "" {
		own, s.headsColumns, s.dataColumn = inStations[0], !data.has(given.Station), inData[0]
	}
	if own == none {
		return nil, r.job.Errorf("data.station", "no id in %s (columns %s) appears in %s (columns %s); name the column of ids that both have",
			s.Name, spelling.List(s.Columns), data.Name, spelling.List(data.Columns))
	}
	s.taken[own] = "data.station"
	if !s.headsColumns {
		data.taken[s.dataColumn] = "data.station"
	}
	if given.Station == "" {
		r.Resolved.Station = s.Columns[own]
		r.guessed("data.station", r.Resolved.Station)
	}
	if !s.headsColumns && nameKey(s.Columns[own]) != nameKey(data.Columns[s.dataColumn]) {
		r.Noticef("%s: its column %s is joined to %s of %s", data.Name, spelling.Quote(data.Columns[s.dataColumn]), spelling.Quote(s.Columns[own]), s.Name)
	}
	return []int{own}, nil
}

func (f file) sampleOf(column int) (cells []string) {
	for _, row := range f.Sample {
		cells = append(cells, row[column])
	}
	return cells
}

// countShared counts the distinct cells that are among ids.
func countShared(ids map[string]bool, cells []string) int {
	shared := map[string]bool{}
	for _, cell := range cells {
		name, _ := splitUnit(cell)
		if ids[idKey(cell)] || ids[idKey(name)] {
			shared[cell] = true
		}
	}
	return len(shared)
}

// join gives each row the place of its station.
func (r *reader) join() error {
	s := r.stations
	toldOfSpelling := false
	for station, id := range r.StationIDs {
		row, found := s.find(id)
		if !found && id != "" {
			return s.unknown(r.Describe(slices.Index(r.Station, int32(station))), id)
		}
		if found && s.ids[row] != id && !toldOfSpelling {
			toldOfSpelling = true
			r.Noticef("%s: ids are matched in spite of their spelling, such as %s to %s in %s",
				r.file.Name, spelling.Quote(id), spelling.Quote(s.ids[row]), s.Name)
		}
		s.ofStation = append(s.ofStation, row)
	}
	r.X, r.Y = r.fromStations(s.x), r.fromStations(s.y)
	return nil
}

// fromStations spreads a column of the stations' file over the rows of the data.
func (r *reader) fromStations(column []float64) []float64 {
	ofStation := make([]float64, len(r.StationIDs))
	for station, row := range r.stations.ofStation {
		ofStation[station] = math.NaN()
		if row != none {
			ofStation[station] = column[row]
		}
	}
	return indices.Pick(ofStation, r.Station)
}
