package input

import (
	"cmp"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
)

// settleStations warns of an id at two places. It keeps guessed ids only if they are one to one with the places,
// because a station is a place unless the job says otherwise.
func (r *reader) settleStations() {
	if r.Z != nil { // a hole may slant, and a float drifts
		r.adoptStationGuess(!slices.Contains(r.StationIDs, ""))
		return
	}
	if r.Station != nil && (r.Time != nil && r.sensorsMove() || r.Time == nil && r.idsNameLines()) {
		r.adoptStationGuess(false)
		return
	}
	firstRow := slices.Repeat([]int{none}, len(r.StationIDs))
	moved := map[int32]bool{}
	example := none
	for row, station := range r.Station {
		switch first := firstRow[station]; {
		case first == none:
			firstRow[station] = row
		case (r.X[row] != r.X[first] || r.Y[row] != r.Y[first]) && r.StationIDs[station] != "":
			moved[station] = true
			if example == none {
				example = row
			}
		}
	}
	if example != none {
		before := firstRow[r.Station[example]]
		r.Warnf("%s: the station %s is at (%s), but at (%s) in %s (%s in all); both places are used, so correct the coordinates unless it moved",
			r.Describe(example), spelling.Quote(r.StationIDs[r.Station[example]]), pointText(r.X[example], r.Y[example]),
			pointText(r.X[before], r.Y[before]), r.Describe(before), spelling.Count(len(moved), "station"))
	}
	r.adoptStationGuess(example == none && !slices.Contains(r.StationIDs, "") && !r.sharesPlace(firstRow))
}

// sensorsMove reports whether most ids are at a new place each time, which is then no mistake.
func (r *reader) sensorsMove() bool { return r.stationsMove() && mostPlacesOccurOnce(r.X, r.Y, r.Z) }

// idsNameLines reports whether an id stands for a run of places, as that of a survey line does.
func (r *reader) idsNameLines() bool {
	return 3*len(r.StationIDs) <= len(r.Station) && mostPlacesOccurOnce(r.X, r.Y, r.Z)
}

func (r *reader) adoptStationGuess(holds bool) {
	switch {
	case r.stationGuess == "":
	case !holds:
		r.StationIDs, r.Station = nil, nil
	default:
		r.Resolved.Station = r.stationGuess
		r.guessed("data.station", r.stationGuess)
	}
}

// sharesPlace reports whether two of the rows are at one place.
func (r *reader) sharesPlace(rows []int) bool {
	seen := map[[2]float64]bool{}
	for _, row := range rows {
		if row == none {
			continue
		}
		place := [2]float64{r.X[row], r.Y[row]}
		if seen[place] {
			return true
		}
		seen[place] = true
	}
	return false
}

// guessStation returns none if no column names stations. It picks an id before a name.
func (f file) guessStation(timed bool) int {
	candidates := f.free(stationRole)
	if len(candidates) == 0 && timed {
		candidates = slices.DeleteFunc(f.free(labelRole), func(column int) bool { return !hasWord("id code name wmo", nameKey(f.Columns[column])) })
	}
	if len(candidates) == 0 {
		return none
	}
	isName := func(column int) int { return strings.Count(nameKey(f.Columns[column]), "name") }
	return slices.MinFunc(candidates, func(a, b int) int { return cmp.Compare(isName(a), isName(b)) })
}
