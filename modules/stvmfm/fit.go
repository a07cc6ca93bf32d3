package stvmfm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Result is a fitted model and how it was found.
type Result struct {
	Model     model.Model // complete and valid
	Method    Method      // the one used
	Bins      []Bin       // the sample variogram
	Ranking   []Candidate // the best first; that one holds Model
	Criterion string      // what the scores measure
	Stopped   Stop        // why the search for Model ended
	Notices   []string
	Warnings  []string
}

const (
	byLeastSquares    = "weighted least squares"
	byLikelihood      = "restricted likelihood"
	byCrossValidation = "cross-validation"
)

// Candidate is one of the models that a fit tried.
type Candidate struct {
	Name       string // its type and shapes
	Model      model.Model
	Parameters int     // how many were fitted
	Score      float64 // how far it is behind the best, with a penalty for each parameter
}

// Fit fills in what given leaves open: NaN numbers, empty shapes and type, and missing structures.
func Fit(ctx context.Context, session *host.Session, set *stdom.Set, given model.Model, options Options) (*Result, error) {
	if err := given.ValidateGiven(); err != nil {
		return nil, err
	}
	s, err := newSurvey(set, &options)
	if err != nil {
		return nil, err
	}
	types := openTypes(&given, set.Timed)
	if len(types) == 0 {
		return nil, fault.Inputf("model.type: no type has all the given keys; name one, and remove the keys of the others")
	}
	if set.Timed == (types[0] == model.Spatial) {
		return nil, fault.Inputf("model.type: %s does not suit this data; space-time types go with data.time, and only they do", types[0])
	}
	f := &fitter{survey: s, given: given, options: options, result: &Result{Method: cmp.Or(options.Method, Auto)}}
	plain := f.plainFamily(types[0])
	complete := len(types) == 1 && len(plain.parameters) == 0 && !hasOpenShape(&given)

	// The host plans while the driver builds the program.
	var auto *automatic
	var planning errgroup.Group
	if f.result.Method == Auto && !complete && !s.constant {
		planning.Go(func() (err error) {
			auto, err = f.planAuto(ctx)
			return err
		})
	}
	if f.engine, err = newEngine(ctx, session); err == nil {
		defer f.engine.release()
		err = f.takeSample(plain)
	}
	switch err = cmp.Or(planning.Wait(), err); {
	case err != nil:
	case complete || s.constant:
		f.acceptCentre(plain, complete)
	case auto != nil:
		if err = auto.run(ctx, types); err == nil && len(f.tried) == 0 {
			f.warnf(`what the model fixes makes kriging systems singular, so it was fitted by method "joint"; allow it a nugget`)
			f.result.Method = Joint
			err = f.fitLeastSquares(types)
		}
	default:
		err = f.fitLeastSquares(types)
	}
	if err != nil {
		return nil, err
	}
	return f.conclude()
}

// fitter holds the state of one call to Fit.
type fitter struct {
	*survey
	engine  engine
	given   model.Model
	options Options
	surface *surface
	tried   []candidate
	result  *Result
}

func (f *fitter) noticef(format string, args ...any) {
	f.result.Notices = append(f.result.Notices, fmt.Sprintf(format, args...))
}

func (f *fitter) warnf(format string, args ...any) {
	f.result.Warnings = append(f.result.Warnings, fmt.Sprintf(format, args...))
}

// plainFamily is the given model with exponential shapes for the open ones.
func (f *fitter) plainFamily(kind model.Type) *family {
	template := plainDesign(kind, f.options.forcesAnisotropy()).template(&f.given, &f.options)
	return newFamily(&template, f.units)
}

// takeSample computes the sample variogram, by direction if the model depends on it.
func (f *fitter) takeSample(plain *family) error {
	directions := 1
	if directional(&plain.template) {
		directions = compassDirections
	}
	sample, err := f.sample(f.engine, directions)
	if err != nil {
		return err
	}
	if sample.sampled {
		f.noticef("the sample variogram is of a fixed random sample of the pairs, since %d observations have too many", f.Len())
	}
	f.result.Bins, f.surface = f.binsOf(sample), newSurface(sample)
	if len(f.result.Bins) == 0 && f.Len() > 1 {
		say := f.noticef
		if f.options.Cutoff > 0 {
			say = f.warnf
		}
		say("fit.cutoff: no pairs lie within %g of each other, so the sample variogram is empty; raise it", f.cutoff)
	}
	empty := slices.DeleteFunc(slices.Clone(f.options.Lags), func(lag float64) bool {
		return slices.ContainsFunc(f.result.Bins, func(b Bin) bool { return b.Lag == lag })
	})
	if f.Timed && len(empty) > 0 {
		f.noticef("fit.lags: no pairs lie %v apart; the data's usual step is %g", empty, typicalGap(f.Times))
	}
	return nil
}

// acceptCentre takes a family's centre, where nothing is open or the data can show nothing.
func (f *fitter) acceptCentre(plain *family, complete bool) {
	if !complete {
		f.noticef("the values are constant, or follow the drift exactly; the model is a stand-in with almost no variance")
		if f.Len() < fewPerParameter+len(f.drift) {
			f.warnf("too few observations (%d) show no variation to fit, so the variances mean nothing; add data, or give a whole model", f.Len())
		}
	}
	m := plain.at(make([]float64, len(plain.parameters)))
	f.tried = []candidate{{Candidate: Candidate{Name: describe(&m), Model: m}, stop: NotSearched}}
}

func (f *fitter) fitLeastSquares(types []model.Type) error {
	if len(f.Times) > 1 && !slices.ContainsFunc(f.surface.lags, func(l lag) bool { return l.time > 0 }) && len(f.options.Lags) > 0 {
		return fault.Inputf(`fit.lags: no pairs lie a lag above 0 apart; give durations near the data's step of %g, or use method "auto"`,
			typicalGap(f.Times))
	}
	if f.surface.flat() {
		return fault.Inputf(`fit.cutoff: no two different values lie within %g of each other; raise it, or use method "auto"`, f.cutoff)
	}
	f.result.Criterion = byLeastSquares
	if f.result.Method == Marginal {
		return f.fitMarginal(types)
	}
	refine := func(family *family, _ []float64, _ float64) (estimate, error) {
		return f.fitSurface(family, 256, 3, 1e-2)
	}
	return (&search{fitter: f, refine: refine}).run(types)
}

// conclude ranks the candidates, and says what a user should know of the best.
func (f *fitter) conclude() (*Result, error) {
	if len(f.tried) == 0 {
		return nil, fault.Inputf("model: what is given has no variance at some lag of the data; leave a nugget or psill open, or give one above 0")
	}
	slices.SortStableFunc(f.tried, byScore)
	if f.tried[0].stop != NotSearched {
		f.keepSolvable(&f.tried[0])
	}
	best := f.tried[0]
	for _, c := range f.tried {
		c.Score -= best.Score
		f.result.Ranking = append(f.result.Ranking, c.Candidate)
	}
	f.result.Model, f.result.Stopped = best.Model, best.stop
	if best.notice != "" {
		f.noticef("%s", best.notice)
	}
	if best.stop != NotSearched {
		f.warnOfDoubts(&best)
	}
	if err := best.Model.Validate(); err != nil {
		return nil, err
	}
	return f.result, nil
}

// fewPerParameter is the number of observations below which a parameter is mostly its prior.
const fewPerParameter = 7

func (f *fitter) warnOfDoubts(best *candidate) {
	if f.Len() < fewPerParameter*best.Parameters {
		f.warnf("%d observations say little about a variogram, so the model and its variances are uncertain; give a model if you know one", f.Len())
	}
	// In sparser data, values may be correlated at distances that no pair shows.
	const dense = 40
	spacing := 1.5 * f.units.distance / math.Sqrt(float64(f.Len()))
	if m := &best.Model; !f.Timed && f.Len() >= dense && m.Space.Variogram(spacing) > 0.9*m.Space.Variogram(f.units.distance) {
		f.warnf("the values show almost no spatial correlation at their spacing, so most of a map will be close to their mean; check for outliers, or try the log transform")
	}
	if best.stop == IterationLimit {
		f.warnf("the fit stopped before it converged; check the model against the sample variogram, or fix some of its parameters")
	}
	if f.Timed && len(f.Times) == 1 {
		f.warnf("the data has one time, so the model's change with time is a guess; remove data.time, or give that part")
	}
	if f.Timed && len(f.X) == 1 {
		f.warnf("the data has one station, so the model's change with distance is a guess; give that part")
	}
}
