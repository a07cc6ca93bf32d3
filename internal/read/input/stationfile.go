package input

import (
	"context"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// stationFile is the table of the stations' coordinates and drift, one row a station.
type stationFile struct {
	file
	ids                 []string
	x, y                []float64
	drift               map[string][]float64
	excluded            []bool         // by data.where
	exact               map[string]int // rows by id
	loose               map[string]int // rows by idKey; none where two ids share it
	headsColumns        bool           // the data's header holds the ids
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
func (s *stationFile) find(id string) (row int, found bool) {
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

func (r *reader) readStations(ctx context.Context) error {
	if r.job.Data.Stations == "" {
		return nil
	}
	f, err := open(ctx, r.job, []string{r.job.Data.Stations}, companionOptions(r.job, r.tables), &r.Notes)
	if err != nil {
		return err
	}
	defer f.Close()
	s := &stationFile{file: f, drift: map[string][]float64{}}
	r.stations, r.Files = s, append(r.Files, f.Files...)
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
	drift := slices.DeleteFunc(r.externalDrift(), func(name string) bool { return !f.has(name) || !s.headsColumns && r.file.has(name) })
	if c.drift, err = f.takeAll("data.drift", drift...); err != nil {
		return err
	}
	selection := c.selection()
	selection.Texts = append(selection.Texts, where.columns()...)
	selection.Others = len(where)
	body, err := f.read(ctx, selection)
	if err != nil {
		return err
	}
	if err := s.exclude(where, body.Texts[1:], body.Lines, &r.Notes); err != nil {
		return err
	}
	r.keepExtras(body.Numbers, true)
	s.ids, s.x, s.y = indices.Pick(body.Texts[0].Values, body.Texts[0].Codes), body.Numbers[0], body.Numbers[1]
	for i, name := range drift {
		s.drift[name] = body.Numbers[2+i]
	}
	return s.index(body)
}

func (s *stationFile) index(body *table.Body) error {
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
