package panel

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// window is the table of some steps, and of the stations that have values in them.
type window struct {
	*Solution
	number        int
	times         []float64
	stations      []variogram.Lag
	observations  []float64 // by station: how many it has in the whole series
	observationAt []int32   // by entry of the table: its observation, or -1

	q        *precision
	unknowns *unknowns
	bands    *bands // for the variance
	draws    draws  // likewise, where they are needed

	stationAt  map[variogram.Lag]int      // for the variance of points; or nil
	vicinities []atomic.Pointer[vicinity] // by station

	// coefficients has a table for each layer, less its trend. For the variance, each trend term's follows.
	coefficients    []*mat.Dense
	trend           [][]float64 // the terms' coefficients, by layer
	trendCovariance *mat.Dense
	shifts          []float64 // of each layer's forecasts, or nil
}

func (w *window) Bytes() int {
	bytes := bytesOf(w.coefficients...) + bytesOf(w.q.damping, w.draws.errors, w.draws.loads) + w.q.time.Bytes() + w.unknowns.Bytes() + 4*len(w.observationAt)
	if w.bands != nil {
		bytes += w.bands.Bytes()
	}
	return bytes
}

func (s *Solution) newWindow(ctx context.Context, number int) (*window, error) {
	steps := s.layout.stepsOf(number)
	w := &window{Solution: s, number: number, times: indices.Pick(s.set.Times, steps)}
	w.tabulate(steps)
	noise := math.Inf(1)
	for _, observation := range w.observationAt {
		if observation >= 0 {
			noise = min(noise, w.noiseOf(observation))
		}
	}
	space, time, err := w.factorise(ctx, noise > 0)
	if err != nil {
		return nil, err
	}
	w.q = newPrecision(space, time, noise)
	if s.options.Variance {
		w.bands = newBands(w.q, s.covariance.spaceSill)
	}
	if s.options.Variance && !s.options.Block {
		w.indexStations()
	}
	w.unknowns, err = w.findUnknowns(ctx)
	return w, err
}

func (w *window) newTable() *mat.Dense { return mat.NewDense(len(w.times), len(w.stations), nil) }

func (w *window) noiseOf(observation int32) float64 {
	if w.set.Noise == nil {
		return 0
	}
	return w.set.Noise[observation] / w.covariance.unit
}

// tabulate finds the stations, and the observation at each entry.
func (w *window) tabulate(steps []int32) {
	var series [][]int32
	for station := range w.set.X {
		own := slices.Repeat([]int32{-1}, len(steps))
		observation, end := w.set.First[station], w.set.First[station+1]
		for i, step := range steps {
			if observation < end && w.set.Step[observation] < step {
				skipped, _ := slices.BinarySearch(w.set.Step[observation:end], step)
				observation += int32(skipped)
			}
			if observation < end && w.set.Step[observation] == step {
				own[i] = observation
				observation++
			}
		}
		if slices.Max(own) >= 0 {
			x, y, z := w.set.Sites.At(station)
			w.stations = append(w.stations, variogram.Lag{x, y, z})
			w.observations = append(w.observations, float64(end-w.set.First[station]))
			series = append(series, own)
		}
	}
	w.observationAt = make([]int32, len(steps)*len(series))
	for station, own := range series {
		for step, observation := range own {
			w.observationAt[step*len(series)+station] = observation
		}
	}
}

// factorise returns both axes. Windows and folds often have the stations or the times of an earlier one.
func (w *window) factorise(ctx context.Context, noisy bool) (space, time *axis, err error) {
	find := func(name string, key []float64, size int, covariance func(i, j int) float64) (*axis, error) {
		if noisy {
			name = "noisy " + name
		}
		return w.axes.Get(ctx, name+keyOf(key), func() (*axis, error) { return newAxis(ctx, size, noisy, covariance) })
	}
	var both errgroup.Group
	both.Go(func() (err error) {
		defer fault.Recover(&err)
		var key []float64
		for _, station := range w.stations {
			key = append(key, station[:3]...)
		}
		space, err = find("space", key, len(w.stations), func(i, j int) float64 { return w.covariance.inSpace(w.stations[i], w.stations[j]) })
		return err
	})
	both.Go(func() (err error) {
		defer fault.Recover(&err)
		time, err = find("time", w.times, len(w.times), func(i, j int) float64 { return w.covariance.inTime(w.times[i], w.times[j]) })
		return err
	})
	err = both.Wait()
	return space, time, err
}

// timeCovariances has a row for each of the times.
func (w *window) timeCovariances(times []float64) *mat.Dense {
	covariances := mat.NewDense(len(times), len(w.times), nil)
	for i, time := range times {
		row := covariances.RawRowView(i)
		for step := range row {
			row[step] = w.covariance.inTime(time, w.times[step])
		}
	}
	return covariances
}

// timeWeights times a table of coefficients give each station's dual weight at each of the times.
// Without noise they are the weights of kriging in time, so at a step of the window they just pick its row.
func (w *window) timeWeights(times []float64, covariances *mat.Dense) *mat.Dense {
	weights := mat.NewDense(len(times), len(w.times), nil)
	if w.q.noise > 0 {
		weights.Mul(covariances, w.q.time.modes.T())
		return weights
	}
	for i, time := range times {
		if step, found := slices.BinarySearch(w.times, time); found {
			weights.Set(i, step, 1)
			continue
		}
		// Two triangular products lose half as many digits as one with the inverse.
		var inModes mat.VecDense
		inModes.MulVec(w.q.time.modes, covariances.RowView(i))
		mat.NewVecDense(len(w.times), weights.RawRowView(i)).MulVec(w.q.time.modes.T(), &inModes)
	}
	return weights
}
