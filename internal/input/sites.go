package input

import (
	"context"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/internal/table"
)

// sites is the file of the stations' coordinates and drift, one row a station.
type sites struct {
	file
	ids                 []string
	x, y                []float64
	drift               map[string][]float64
	excluded            []bool         // by data.where
	exact               map[string]int // rows by id
	loose               map[string]int // rows by idKey; none where two ids share it
	nameColumns         bool           // the data's header holds the ids
	dataColumn          int            // or else this column of the data does
	dataAffix, ownAffix affix          // that only the data, or only this file, has on its ids
	ofStation           []int          // the row of each of the data's stations, or none
}

// idKey is the same for ids that a spreadsheet or a typist has changed: 007, 7 and 7.0; Val and VAL.
func idKey(id string) string {
	if whole := strings.TrimSuffix(strings.TrimSuffix(id, ".0"), ",0"); isDigits(whole) {
		return "0" + strings.TrimLeft(whole, "0")
	}
	return strings.ToLower(norm.NFC.String(id))
}

// find also takes an id with a unit after it, as the header of a wide table may have.
func (s *sites) find(id string) (row int, found bool) {
	row, found = s.exact[id]
	if found {
		return row, true
	}
	name, _ := splitUnit(id)
	keys := []string{idKey(id), idKey(name)}
	if bare, ok := s.dataAffix.strip(id); ok {
		keys = append(keys, idKey(bare))
	}
	for _, key := range keys {
		row, found = s.loose[key]
		if found {
			return row, row != none
		}
	}
	return none, false
}

func (r *reader) readSites(ctx context.Context) error {
	if r.job.Data.Stations == "" {
		return nil
	}
	f, err := open(ctx, r.job, []string{r.job.Data.Stations}, companionOptions(r.job), &r.Notes)
	if err != nil {
		return err
	}
	defer f.Close()
	s := &sites{file: f, drift: map[string][]float64{}}
	r.sites, r.Files = s, append(r.Files, f.Files...)
	if err := r.takeExtrasIn(f, true); err != nil {
		return err
	}
	where, err := bindWhere(f, func(name string) bool { return !r.file.has(name) })
	if err != nil {
		return err
	}
	c := columns{extras: r.extraColumns(true)}
	if c.place, err = r.takeCoordinates(f); err != nil {
		return err
	}
	if c.station, err = r.takeJoin(); err != nil {
		return err
	}
	drift := slices.DeleteFunc(r.externalDrift(), func(name string) bool { return !f.has(name) || !s.nameColumns && r.file.has(name) })
	if c.drift, err = f.takeAll("data.drift", drift...); err != nil {
		return err
	}
	selection := c.selection()
	selection.Texts = append(selection.Texts, where.columns()...)
	selection.Asides = len(where)
	body, err := f.Read(ctx, selection)
	if err != nil {
		return err
	}
	if err := s.exclude(where, body.Texts[1:], body.Lines, &r.Notes); err != nil {
		return err
	}
	r.keepExtras(body.Numbers, true)
	s.ids, s.x, s.y = spread(body.Texts[0].Values, body.Texts[0].Codes), body.Numbers[0], body.Numbers[1]
	for i, name := range drift {
		s.drift[name] = body.Numbers[2+i]
	}
	return s.index(body)
}

func (s *sites) index(body *table.Body) error {
	s.exact, s.loose = map[string]int{}, map[string]int{}
	for row, id := range s.ids {
		first, seen := s.exact[id]
		differs := func(column []float64) bool {
			return column[row] != column[first] && (!math.IsNaN(column[row]) || !math.IsNaN(column[first]))
		}
		switch {
		case id == "":
		case seen && slices.ContainsFunc(body.Numbers, differs):
			return fault.Inputf("%s: the station %s is at %s too, with another place or drift; remove one, or give each its own id",
				s.Place(int(body.Lines[row])), spelling.Quote(id), s.Place(int(body.Lines[first])))
		case !seen:
			key := idKey(id)
			if bare, ok := s.ownAffix.strip(id); ok {
				key = idKey(bare)
			}
			_, shared := s.loose[key]
			s.exact[id], s.loose[key] = row, row
			if shared {
				s.loose[key] = none
			}
		}
	}
	return nil
}

// takeJoin finds the ids in both files: the column of the stations' file, which it returns, and the column or
// the header of the data that shares most ids with it.
func (r *reader) takeJoin() ([]int, error) {
	s, data, given := r.sites, r.file, r.job.Data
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
	inSites, inData := mayHoldIDs(s.file), mayHoldIDs(data)
	best, own := 0, none
	for _, column := range inSites[:min(len(inSites), mostCandidates)] {
		ids := idSet(s.sampleOf(column))
		if shared := countShared(ids, data.Columns); given.Layout != "long" && shared > best {
			best, own, s.nameColumns = shared, column, true
		}
		for _, other := range inData[:min(len(inData), mostCandidates)] {
			if shared := countShared(ids, data.sampleOf(other)); shared >= max(best, 1) && (shared > best || s.nameColumns) {
				best, own, s.nameColumns, s.dataColumn = shared, column, false, other
			}
		}
	}
	if own == none {
		const fewCandidates = 4
		own = s.joinByAffix(data, inSites[:min(len(inSites), fewCandidates)], inData[:min(len(inData), fewCandidates)])
	}
	// The samples of two long files may share no id.
	if own == none && len(inSites) == 1 && len(inData) == 1 && given.Station != "" {
		own, s.nameColumns, s.dataColumn = inSites[0], !data.has(given.Station), inData[0]
	}
	if own == none {
		return nil, r.job.Errorf("data.station", "no id in %s (columns %s) appears in %s (columns %s); name the column of ids that both have",
			s.Name, spelling.List(s.Columns), data.Name, spelling.List(data.Columns))
	}
	s.taken[own] = "data.station"
	if !s.nameColumns {
		data.taken[s.dataColumn] = "data.station"
	}
	if given.Station == "" {
		r.Resolved.Station = s.Columns[own]
		r.guessed("data.station", r.Resolved.Station)
	}
	if !s.nameColumns && nameKey(s.Columns[own]) != nameKey(data.Columns[s.dataColumn]) {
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
	s := r.sites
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
	r.X, r.Y = r.fromSites(s.x), r.fromSites(s.y)
	return nil
}

// fromSites spreads a column of the stations' file over the rows of the data.
func (r *reader) fromSites(column []float64) []float64 {
	ofStation := make([]float64, len(r.StationIDs))
	for station, row := range r.sites.ofStation {
		ofStation[station] = math.NaN()
		if row != none {
			ofStation[station] = column[row]
		}
	}
	return spread(ofStation, r.Station)
}
