package stvmfm

import (
	"cmp"
	"context"
	"fmt"
	"slices"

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
	f := &fitter{survey: s, given: given, options: options, result: &Result{Method: cmp.Or(options.Method, Auto)}}
	if f.engine, err = newEngine(ctx, session); err != nil {
		return nil, err
	}
	defer f.engine.release()
	types := openTypes(&given, set.Timed)
	if len(types) == 0 {
		return nil, fault.Inputf("model.type: no type has all the given keys; name one, and remove the keys of the others")
	}
	if set.Timed == (types[0] == model.Spatial) {
		return nil, fault.Inputf("model.type: %s does not suit this data; a type needs data.time, and data with times needs one", types[0])
	}
	if err := f.takeSample(types[0]); err != nil {
		return nil, err
	}
	if err := f.fit(ctx, types); err != nil {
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

// takeSample computes the sample variogram, by direction if the model depends on it.
func (f *fitter) takeSample(kind model.Type) error {
	directions := 1
	if template := plainDesign(kind, f.options.forcesAnisotropy()).template(&f.given, &f.options); directional(&template) {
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
	return nil
}

func (f *fitter) fit(ctx context.Context, types []model.Type) error {
	plain := plainDesign(types[0], f.options.forcesAnisotropy()).template(&f.given, &f.options)
	plainFamily := newFamily(&plain, f.units)
	complete := len(types) == 1 && len(plainFamily.parameters) == 0 && !hasOpenShape(&f.given)
	if complete || f.constant {
		if !complete {
			f.noticef("the values are constant, or follow the drift exactly; the model is a stand-in with almost no variance")
		}
		m := plainFamily.at(make([]float64, len(plainFamily.parameters)))
		f.tried = []candidate{{Candidate: Candidate{Name: describe(&plain), Model: m}, stop: NotSearched}}
		return nil
	}
	if f.result.Method == Auto {
		return f.fitAuto(ctx, types)
	}
	if f.surface.flat() {
		return fault.Inputf(`fit.cutoff: no two different values lie within %g of each other at the lags; raise it, or use method "auto"`, f.cutoff)
	}
	f.result.Criterion = "weighted least squares"
	if f.result.Method == Marginal {
		return f.fitMarginal(types)
	}
	s := search{fitter: f, refine: func(family *family, _ []float64) (estimate, error) { return f.fitSurface(family, 256, 3) }}
	return s.run(types)
}

// conclude ranks the candidates, and says what a user should know of the best.
func (f *fitter) conclude() (*Result, error) {
	if len(f.tried) == 0 {
		return nil, fault.Inputf("model: what is given makes every kriging system singular; leave the nugget open, or give one above 0")
	}
	slices.SortStableFunc(f.tried, func(a, b candidate) int { return cmp.Compare(a.Score, b.Score) })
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

func (f *fitter) warnOfDoubts(best *candidate) {
	const fewPerParameter = 7
	if f.Len() < fewPerParameter*best.Parameters {
		f.warnf("%d observations say little about a variogram, so the model and its variances are uncertain; give a model if you know one", f.Len())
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
