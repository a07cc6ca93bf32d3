package input

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/read/dates"
)

// mayBeSurvey reports whether a guessed time may only date the samples of one map: the job says nothing of time.
func (r *reader) mayBeSurvey() bool {
	return r.job.TimeKey() == "" && (r.stations == nil || !r.stations.headsColumns)
}

// namesAllButTime reports whether the job names the other columns, and so seems to leave the time out on purpose.
func (r *reader) namesAllButTime() bool {
	given := r.job.Data
	return given.X != "" && given.Y != "" && len(given.Value) > 0 && r.mayBeSurvey()
}

// mostPlacesOccurOnce reports whether most of a sample of the places appear in one row only.
func mostPlacesOccurOnce(x, y, z []float64) bool {
	const sampled = 1000
	place := func(row int) [3]float64 {
		if z == nil {
			return [3]float64{x[row], y[row]}
		}
		return [3]float64{x[row], y[row], z[row]}
	}
	rows := map[[3]float64]int{}
	for row := 0; row < len(x); row += 1 + len(x)/sampled {
		rows[place(row)] = 0
	}
	for row := range x {
		if count, found := rows[place(row)]; found {
			rows[place(row)] = count + 1
		}
	}
	repeated := 0
	for _, count := range rows {
		if count > 1 {
			repeated++
		}
	}
	return 4*repeated < len(rows)
}

// settleSurvey withdraws a guessed time that dates the samples of a survey, which visits each place once.
// So do moving sensors, but they keep their times.
func (r *reader) settleSurvey(timeColumn int) {
	const fewestRows = 10 // that can show a track
	onCalendar := r.times.dated || r.file.roles[timeColumn] == yearRole
	if !r.timeGuess || !r.mayBeSurvey() || !onCalendar || len(r.X) < fewestRows || !mostPlacesOccurOnce(r.X, r.Y, r.Z) {
		return
	}
	if r.stationsMove() || r.followsTracks() {
		r.Noticef(`%s: read as moving sensors, with a map for each time; for one map, set data.time = "none"`, r.file.Name)
		return
	}
	r.withdrawTime("most places appear once")
}

// stationsMove reports whether the ids recur, at a new time in most rows. A site of a survey has many rows a day.
func (r *reader) stationsMove() bool {
	if r.Station == nil || 3*len(r.StationIDs) > len(r.Station) {
		return false
	}
	type visit struct {
		station int32
		time    float64
	}
	visits := map[visit]bool{}
	rows := min(len(r.Station), 100_000)
	for row := range rows {
		visits[visit{r.Station[row], r.Time[row]}] = true
	}
	if r.Z != nil { // a float has many rows in each profile
		return len(visits) >= 3*len(r.StationIDs)
	}
	return 4*len(visits) > 3*rows
}

// followsTracks reports whether the rows follow paths through time. A survey may be walked along lines too,
// but then only its days are noted, and each day has its own part of the area.
func (r *reader) followsTracks() bool {
	var inFile []int
	for row := range r.X {
		isRepeat := row > 0 && r.X[row] == r.X[row-1] && r.Y[row] == r.Y[row-1]
		if !isRepeat && !math.IsNaN(r.X[row]+r.Y[row]+r.Time[row]) {
			inFile = append(inFile, row)
		}
	}
	if len(inFile) < 2 {
		return false
	}
	byTime := slices.Clone(inFile)
	slices.SortStableFunc(byTime, func(a, b int) int { return cmp.Compare(r.Time[a], r.Time[b]) })
	if !r.takesShortSteps(inFile) && !r.takesShortSteps(byTime) {
		return false
	}
	hasClock := r.times.dated && slices.ContainsFunc(inFile, func(row int) bool { return int64(r.Time[row])%dates.Day != 0 })
	times, covered := 0, 0.0
	for start, end := 0, 0; start < len(byTime); start = end {
		for end < len(byTime) && r.Time[byTime[end]] == r.Time[byTime[start]] {
			end++
		}
		times++
		covered += r.boxArea(byTime[start:end])
	}
	oneDrifter := 10*times > 9*len(byTime) && r.takesShortSteps(byTime)
	return hasClock || oneDrifter || r.times.dated && covered > 1.5*r.boxArea(byTime) && r.staysOnTime(inFile)
}

// takesShortSteps compares the distance to the next row with that to a row far down the list.
func (r *reader) takesShortSteps(rows []int) bool {
	median := func(ahead int) float64 {
		const sampled = 1000
		var distances []float64
		for i := 0; i+1 < len(rows); i += 1 + len(rows)/sampled {
			from, to := rows[i], rows[(i+max(1, ahead*(1+i%7)/8))%len(rows)]
			distances = append(distances, math.Hypot(r.X[to]-r.X[from], r.Y[to]-r.Y[from]))
		}
		slices.Sort(distances)
		return distances[len(distances)/2]
	}
	return 4*median(1) < median(len(rows))
}

// staysOnTime reports whether time mostly goes forward from row to row. It does not in a survey sorted by place.
func (r *reader) staysOnTime(rows []int) bool {
	back := 0
	for i := 1; i < len(rows); i++ {
		if r.Time[rows[i]] < r.Time[rows[i-1]] {
			back++
		}
	}
	return 5*back < len(rows)
}

func (r *reader) boxArea(rows []int) float64 {
	west, south := math.Inf(1), math.Inf(1)
	east, north := math.Inf(-1), math.Inf(-1)
	for _, row := range rows {
		west, east = min(west, r.X[row]), max(east, r.X[row])
		south, north = min(south, r.Y[row]), max(north, r.Y[row])
	}
	return (east - west) * (north - south)
}
