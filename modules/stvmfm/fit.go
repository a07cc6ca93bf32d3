package stvmfm

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Result is a fitted model and how it was found.
type Result struct {
	Model     model.Model // complete and valid
	Method    Method      // the one used
	Bins      []Bin       // the sample variogram; in three dimensions, of the pairs at about the same level
	Down      []Bin       // in three dimensions, that of the pairs in one hole, by vertical distance
	Outliers  []int32     // the observations that the fit and the sample variogram leave out, the worst first
	Departure string      // where Model does not follow the sample variogram, a sentence that says why
	Ranking   []Candidate // the best first; that one holds Model
	Criterion string      // what the scores measure
	Stopped   Stop        // why the search for Model ended
	Notices   []string
	Warnings  []string

	// LineVariance is that of the errors that whole survey lines may have, where Model is too smooth to allow for them.
	LineVariance float64
}

const (
	byLeastSquares = "weighted least squares"
	byLikelihood   = "restricted likelihood"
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
	if r := options.Replicates; cmp.Or(options.Method, Auto) != Auto {
		fill(&given.Noise, r.Squares/max(r.Degrees, 1)) // a sample variogram cannot tell it from the nugget
	}
	f, err := newFitter(ctx, set, given, options)
	if err != nil {
		return nil, err
	}
	types := openTypes(&given, set.Timed)
	if len(types) == 0 {
		return nil, inputErrorf("type", "no type has all the given parameters; name one, and remove those of the others")
	}
	if set.Timed == (types[0] == model.Spatial) {
		return nil, inputErrorf("type", "%s does not suit this data; space-time types go with times, and only they do", types[0])
	}
	plain := f.familyOf(f.plainDesign(types[0]))
	openDesign := len(types) > 1 || hasOpenShape(&given) || set.Z != nil && hasOpenDip(&given)
	complete := !openDesign && len(plain.parameters) == 0

	// The host plans while the driver builds the program.
	var auto *automatic
	var planning errgroup.Group
	if f.result.Method == Auto && !complete && !f.constant {
		planning.Go(func() (err error) {
			defer fault.Recover(&err)
			auto, err = f.planAuto(ctx)
			return err
		})
	}
	f.engine, err = newEngine(ctx, session)
	if err == nil {
		defer f.engine.release()
		err = f.takeSample(plain)
	}
	if err := cmp.Or(planning.Wait(), err); err != nil {
		return nil, err
	}
	switch {
	case complete || f.constant:
		f.acceptCentre(plain, complete)
	case auto != nil:
		err = auto.run(ctx, types)
		if err == nil && len(f.tried) == 0 {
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

// newFitter surveys a set without its outliers.
func newFitter(ctx context.Context, set *stdom.Set, given model.Model, options Options) (*fitter, error) {
	if slices.ContainsFunc(structuresOf(&given), func(s model.Structure) bool { return !s.Shape.Bounded() }) {
		options.Mean = nil // without a sill, the mean says nothing about any value
	}
	if options.Anisotropy == nil && isCurved(set) && len(given.Space)+len(given.Joint) == 0 {
		options.Anisotropy = new(false)
	}
	outliers, err := findOutliers(ctx, set)
	if err != nil {
		return nil, err
	}
	s, err := newSurvey(without(set, outliers), &options)
	if err != nil {
		return nil, err
	}
	return &fitter{survey: s, given: given, options: options, result: &Result{Method: cmp.Or(options.Method, Auto), Outliers: outliers}}, nil
}

func (f *fitter) noticef(format string, args ...any) {
	f.result.Notices = append(f.result.Notices, fmt.Sprintf(format, args...))
}

func (f *fitter) warnf(format string, args ...any) {
	f.result.Warnings = append(f.result.Warnings, fmt.Sprintf(format, args...))
}

// familyOf is the given model under a design.
func (f *fitter) familyOf(d design) *family {
	template := d.template(&f.given, &f.options)
	for p := range parts {
		if len(*p.of(&f.given)) > 0 || len(*p.of(&template)) < 2 {
			d.nested[p] = single
		}
	}
	return newFamily(&template, d.nested, f.units)
}

// takeSample computes the sample variogram, by direction if the model depends on it.
func (f *fitter) takeSample(plain *family) error {
	if f.options.Quick && f.result.Method == Auto {
		f.surface = &surface{}
		return nil
	}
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
	f.result.Bins = f.binsOf(sample, f.lags)
	var down *sampleVariogram
	if f.Z != nil {
		down, err = f.sampleDown(f.engine)
		if err != nil {
			return err
		}
		f.result.Down = f.binsOf(down, sameTime)
	}
	f.surface = f.newSurface(sample, down)
	if len(f.surface.lags) == 0 && f.Len() > 1 {
		say := f.noticef
		if f.options.Cutoff > 0 {
			say = f.warnf
		}
		say("no pairs lie within %g of each other, so the sample variogram is empty; raise the cutoff", f.cutoff)
	}
	empty := slices.DeleteFunc(slices.Clone(f.options.Lags), func(lag float64) bool {
		return slices.ContainsFunc(f.result.Bins, func(b Bin) bool { return b.Lag == lag })
	})
	if f.Timed && len(empty) > 0 {
		f.noticef("no pairs lie the lags %v apart; the data's usual step is %g", empty, typicalGap(f.Times))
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
	f.tried = []candidate{{Candidate: Candidate{Name: describe(&m, plain.nested), Model: m}, stop: NotSearched}}
}

func (f *fitter) fitLeastSquares(types []model.Type) error {
	if len(f.Times) > 1 && !slices.ContainsFunc(f.surface.lags, func(l lag) bool { return l.duration() > 0 }) && len(f.options.Lags) > 0 {
		return inputErrorf("lags", `no pairs lie a lag above 0 apart; give durations near the data's step of %g, or use method "auto"`,
			typicalGap(f.Times))
	}
	if f.surface.flat() {
		return inputErrorf("cutoff", `no two different values lie within %g of each other; raise it, or use method "auto"`, f.cutoff)
	}
	if f.Z != nil && hasOpenDip(&f.given) {
		f.noticef(`a sample variogram shows no dip, so the open dip is 0; method "auto" finds one`)
	}
	f.result.Criterion = byLeastSquares
	if f.result.Method == Marginal {
		return f.fitMarginal(types)
	}
	refine := func(family *family, _ []float64, _ float64) (estimate, error) {
		return f.fitSurface(family, 256, 3, 1e-2)
	}
	return (&search{fitter: f, refine: refine, base: f.plainDesign(types[0])}).run(types)
}

// conclude ranks the candidates, and says what a user should know of the best.
func (f *fitter) conclude() (*Result, error) {
	if len(f.tried) == 0 {
		return nil, inputErrorf("model", "what is given has no variance at some lag of the data; leave a nugget or psill open, or give one above 0")
	}
	slices.SortStableFunc(f.tried, byScore)
	for i := range f.tried {
		if f.tried[i].stop != NotSearched {
			f.keepSolvable(&f.tried[i])
			f.foldNoise(&f.tried[i].Model)
		}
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
		f.explainDeparture(&best.Model)
	}
	if err := best.Model.Validate(); err != nil {
		return nil, err
	}
	return f.result, nil
}

// fewPerParameter is the number of observations below which a parameter is mostly its prior.
const fewPerParameter = 7

// fewTimes is the number of times below which there are hardly more lags than a time structure has parameters.
const fewTimes = 6

func (f *fitter) warnOfDoubts(best *candidate) {
	if f.Len() < fewPerParameter*best.Parameters {
		f.warnf("%d observations say little about a variogram, so the model and its variances are uncertain; give a model if you know one", f.Len())
	}
	if best.stop == IterationLimit {
		f.warnf("the fit stopped before it converged; check the model against the sample variogram, or fix some of its parameters")
	}
	if f.Timed && len(f.Times) == 1 {
		f.warnf("the data has one time, so the model's change with time is a guess; leave the times out, or give that part")
	}
	if times := len(f.Times); times > 1 && times < fewTimes && f.fitsTime(best.design) {
		f.warnf("%d times cannot settle how the values change with time, so maps between or beyond them are a guess; "+
			"give that part of the model, or map each time on its own", times)
	}
	if f.Timed && len(f.X) == 1 {
		f.warnf("the data has one station, so the model's change with distance is a guess; give that part")
	}
}

// fitsTime reports whether a design leaves open how the values change with time.
func (f *fitter) fitsTime(d design) bool {
	return slices.ContainsFunc(f.familyOf(d).parameters, func(p parameter) bool { return p.part == timePart || p.quantity == timeScale })
}

// explainDeparture speaks up where a reader of the plot would notice that the curve misses the points.
func (f *fitter) explainDeparture(m *model.Model) {
	const noticeable = 0.1
	if f.result.Method != Auto || f.surface.flat() || dips(m) {
		return
	}
	if departure := f.surface.departure(f.encoder, m); departure > noticeable {
		f.result.Departure = fmt.Sprintf("The model misses the points of the sample variogram by about %.0f%%. It was fitted to "+
			"the observations themselves, and at long distances the points stray by chance.", 100*departure)
	}
}

// isCurved reports degrees that cover so much of the globe that no one bearing means the same everywhere.
func isCurved(set *stdom.Set) bool {
	const mostBulge = 0.15 // of the diagonal, which a cap of 45 degrees reaches
	return set.Z == nil && set.Sites.Z != nil && floats.Max(set.Sites.Z)-floats.Min(set.Sites.Z) > mostBulge*set.Diagonal()
}
