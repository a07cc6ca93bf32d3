package input

import (
	"slices"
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

// settleSurvey withdraws a guessed time from data that passes each place once, unless it improves the predictions.
func (r *reader) settleSurvey() error {
	const fewestRows = 10
	if !r.timeGuess || !r.mayBeSurvey() || len(r.X) < fewestRows || r.numbersItsSteps() || !mostPlacesOccurOnce(r.X, r.Y, r.Z) {
		return nil
	}
	if r.timeImprovesPredictions() {
		r.Noticef(`%s: read as moving sensors, with a map for each time, since the times improve held-out predictions; for one map, set data.time = "none"`, r.file.Name)
	} else {
		r.withdrawTime("most places appear once, and the times do not improve held-out predictions")
	}
	return nil
}

// numbersItsSteps reports whether the times are plain numbers that many rows share, and so were made to tell maps apart.
func (r *reader) numbersItsSteps() bool {
	const fewestRowsAStep = 10
	isYear := r.file.roleOfKey("data.time") == yearRole
	return !r.times.dated && !isYear && fewestRowsAStep*len(slices.Compact(slices.Sorted(slices.Values(r.Time)))) <= len(r.Time)
}

// stationsMove reports whether the ids recur, at a new time in most rows. A site of a survey has many rows a day.
func (r *reader) stationsMove() bool {
	if r.Station == nil || 3*len(r.StationIDs) > len(r.Station) {
		return false
	}
	type stop struct {
		station int32
		time    float64
	}
	visits := map[stop]bool{}
	rows := min(len(r.Station), 100_000)
	for row := range rows {
		visits[stop{r.Station[row], r.Time[row]}] = true
	}
	if r.Z != nil { // a float has many rows in each profile
		return len(visits) >= 3*len(r.StationIDs)
	}
	return 4*len(visits) > 3*rows
}
