package stvmfm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/model"
)

// A criterion scores the first of some models, in units of minus twice a log-likelihood. The others each lie
// probeStep further along one coordinate, and give the slope and the expected curvature.
type criterion func(models []model.Model) (*quadratic, error)

// probeStep is long enough for differences in single precision.
const probeStep = 1.0 / 128

// quadratic describes a score near a point. Only the upper triangle of the curvature is used.
type quadratic struct {
	value            float64
	slope, curvature []float64
}

func newQuadratic(size int) *quadratic {
	return &quadratic{slope: make([]float64, size), curvature: make([]float64, size*size)}
}

// add takes in a term whose slope is pull times change, and whose curvature is weight times change squared.
func (q *quadratic) add(change []float64, pull, weight float64) {
	for i, c := range change {
		q.slope[i] += pull * c
		row := q.curvature[i*len(change):][:len(change)]
		for j := i; j < len(change); j++ {
			row[j] += weight * c * change[j]
		}
	}
}

// addVariance takes in count log v + squares / v, for the variance v of each probe. It overwrites the variances.
func (q *quadratic) addVariance(variances []float64, count, squares float64) {
	v, change := variances[0], variances[1:]
	for i := range change {
		change[i] = 2 * (change[i] - v) / (change[i] + v) / probeStep
	}
	q.value += count*math.Log(v) + squares/v
	q.add(change, count-squares/v, count)
}

func (q *quadratic) include(other *quadratic) {
	q.value += other.value
	floats.Add(q.slope, other.slope)
	floats.Add(q.curvature, other.curvature)
}

func (q *quadratic) scale(factor float64) {
	q.value *= factor
	floats.Scale(factor, q.slope)
	floats.Scale(factor, q.curvature)
}

func (q *quadratic) finite() bool {
	sum := q.value + floats.Sum(q.slope) + floats.Sum(q.curvature)
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// Stop says why a search ended.
type Stop string

// The reasons to stop.
const (
	Converged      Stop = "converged"
	IterationLimit Stop = "reached the limit of iterations"
	NoProgress     Stop = "no step improved the fit"
	NotSearched    Stop = "nothing to search for"

	abandoned Stop = "could not catch up" // so never the reason of a Result
)

// estimate is the outcome of a search. Its score is +Inf if the start could not be evaluated.
type estimate struct {
	*family
	point []float64
	score float64
	stop  Stop
}

func (e *estimate) model() model.Model { return e.at(e.point) }

// An objective is a criterion of the models at some points.
type objective func(points [][]float64) (*quadratic, error)

// minimise searches a family.
func (f *family) minimise(score criterion, start []float64, tolerance, rival float64) (estimate, error) {
	found, err := f.parameters.minimise(func(points [][]float64) (*quadratic, error) { return score(f.modelsAt(points)) }, start, tolerance, rival)
	found.family = f
	return found, err
}

// minimise is Fisher scoring with Levenberg's damping. It stops once a full step promises less than tolerance,
// or when several such steps would still leave it behind the score of a rival.
// Unlike gonum's optimisers it asks for a point and all its differences at once, which is one launch on a device.
func (open parameters) minimise(score objective, start []float64, tolerance, rival float64) (estimate, error) {
	const mostIterations, mostRefusals = 80, 6
	const nearly = 4 // times the tolerance may be promised still, once steps gain little or nothing
	best := estimate{point: start, score: math.Inf(1), stop: NoProgress}
	here, err := open.explore(score, start)
	if err != nil || !here.finite() {
		return best, err
	}
	best.score, best.stop = here.value, IterationLimit
	if len(start) == 0 {
		best.stop = NotSearched
		return best, nil
	}
	damping, refusals, gain := 0.0, 0, math.Inf(1)
	for range mostIterations {
		_, fullPromise := open.step(here, best.point, 0)
		if fullPromise < tolerance || gain < tolerance/2 && fullPromise < nearly*tolerance {
			best.stop = Converged
			break
		}
		if gain < math.Inf(1) && best.score-4*max(fullPromise, gain) > rival {
			best.stop = abandoned
			break
		}
		trial, promise := open.step(here, best.point, damping)
		there, err := open.explore(score, trial)
		if err != nil {
			return best, err
		}
		if !there.finite() || there.value >= here.value {
			refusals++
			if refusals == mostRefusals || promise < tolerance {
				best.stop = NoProgress
				if fullPromise < nearly*tolerance {
					best.stop = Converged
				}
				break
			}
			damping = max(6*damping, 4*promise/(1e-6+math.Pow(floats.Distance(trial, best.point, 2), 2)))
			continue
		}
		gain = here.value - there.value
		here, best.point, best.score, refusals = there, trial, there.value, 0
		if gain > promise/2 {
			damping /= 5
		}
	}
	return best, nil
}

// pointsAround returns a point, and then those a probeStep further along each coordinate.
func pointsAround(point []float64) [][]float64 {
	points := [][]float64{point}
	for i := range point {
		points = append(points, slices.Clone(point))
		points[i+1][i] += probeStep
	}
	return points
}

// explore evaluates the criterion and the prior around a point.
func (open parameters) explore(score objective, point []float64) (*quadratic, error) {
	q, err := score(pointsAround(point))
	if err != nil {
		return nil, err
	}
	for i, p := range open {
		precision := 1 / (p.spread * p.spread)
		q.value += precision * point[i] * point[i]
		q.slope[i] += 2 * precision * point[i]
		q.curvature[i*len(point)+i] += 2 * precision
	}
	return q, nil
}

// step returns the damped Newton point within the bounds, and the gain that the quadratic promises for it.
func (open parameters) step(q *quadratic, from []float64, damping float64) (to []float64, promise float64) {
	const longestStep = 2.5
	n := len(from)
	downhill, move := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for ; ; damping = max(2*damping, 0.05) {
		system := mat.NewSymDense(n, slices.Clone(q.curvature))
		for i, p := range open {
			diagonal := system.At(i, i)*(1+1e-10) + damping
			if from[i] <= p.low && q.slope[i] > 0 || from[i] >= p.high && q.slope[i] < 0 {
				diagonal *= 1e6 // holds the coordinate on its bound
			}
			system.SetSym(i, i, diagonal)
			downhill.SetVec(i, -q.slope[i])
		}
		var factors mat.Cholesky
		if factors.Factorize(system) && factors.SolveVecTo(move, downhill) == nil && move.Norm(math.Inf(1)) <= longestStep {
			break
		}
	}
	promise = mat.Dot(move, downhill) - mat.Inner(move, mat.NewSymDense(n, q.curvature), move)/2
	to = make([]float64, n)
	for i, p := range open {
		to[i] = min(max(from[i]+move.AtVec(i), p.low), p.high)
	}
	return to, promise
}
