package suggest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method/kriging"
)

// effort bounds the work of judging a sample: it is kriged from so many neighbours, and its effect is summed over at
// most so many of the targets among them.
type effort struct{ neighbours, targets int }

var (
	screening = effort{24, 500}          // for every candidate
	comparing = effort{64, math.MaxInt}  // for the few best of those
	taking    = effort{256, math.MaxInt} // for the one that is chosen
)

// design is the data, and the samples chosen so far.
type design struct {
	variogram    *variogram.Variogram
	knownMean    bool
	hasThreshold bool

	data       []site
	tree       *boxtree.Tree // of the data
	chosen     []*site
	targets    []site
	positions  []boxtree.Position // of the targets, packed for the scan that every candidate makes
	candidates []candidate
}

type candidate struct {
	*site
	gain  float64
	round int // in which the gain was found, from 1
}

func (s Study) newDesign(ctx context.Context) (*design, error) {
	const fewestTargets, targetsPerDatum, mostTargets, mostCandidates = 4000, 16, 100_000, 6000
	part := slices.IndexFunc(s.Problem.Parts, func(p kriging.Part) bool { return slices.Contains(p.Set.Layers, 0) })
	groups := s.Problem.Parts[part].Groups
	group := &groups[slices.IndexFunc(groups, func(g fitting.Group) bool { return slices.Contains(g.Layers, 0) })]
	set := group.Of(s.Problem.Parts[part].Set)
	d := &design{variogram: variogram.Compile(&group.Model), knownMean: group.Mean != nil, hasThreshold: len(s.Job.Output.Exceeds) > 0}
	observations := set.AsTargets(indices.Below(set.Len()))
	d.data = sitesOf(observations)
	for o, noise := range set.WithNoise(group.Model.Noise).Noise {
		d.data[o].noise = noise
	}

	targets, isThinned, err := s.krige(ctx, part, s.Targets, min(max(fewestTargets, targetsPerDatum*set.Len()), mostTargets))
	if err != nil {
		return nil, err
	}
	for i := 0; d.hasThreshold && i < len(targets); i++ {
		t, threshold := &targets[i], group.Transforms[slices.Index(group.Layers, 0)].Score(s.Job.Output.Exceeds[0])
		t.margin = math.Abs(t.mean-threshold) / math.Sqrt(t.variance*t.widening)
	}
	// Where few places are uncertain, those are the ones worth trying.
	places := slices.Clone(targets)
	slices.SortStableFunc(places, func(a, b site) int { return cmp.Compare(d.loss(&b), d.loss(&a)) })
	places = places[:min(len(places), mostCandidates)]
	if s.Among != nil {
		if places, _, err = s.krige(ctx, part, s.Among, math.MaxInt); err != nil {
			return nil, err
		}
	}
	if len(targets) == 0 || len(places) == 0 {
		return nil, fault.Inputf("no target or place to choose from gets a value; check that they lie within target.mask and target.clip")
	}
	for i := range places {
		places[i].noise = group.Model.Noise + floats.Sum(set.Noise)/float64(set.Len()) // a new sample is as good as a usual one
		d.candidates = append(d.candidates, candidate{site: &places[i], gain: math.Inf(1)})
	}
	for i := 0; isThinned && i < len(targets); i++ {
		// A target then stands for others around it, whose nugget a sample at its own place does not take away.
		targets[i].lag[0] += 1e-9 * (1 + math.Abs(targets[i].lag[0]))
	}
	d.targets = targets
	metric := variogram.NewMetric(d.variogram, variogram.Places(observations))
	place := func(sites []site) (positions []boxtree.Position) {
		for i := range sites {
			sites[i].position = metric.Position(&sites[i].lag)
			positions = append(positions, sites[i].position)
		}
		return positions
	}
	const leafSize = 16
	d.tree, d.positions = boxtree.New(place(d.data), leafSize), place(d.targets)
	place(places)
	return d, nil
}

// criterion is the sum of the targets' losses.
func (d *design) criterion() (sum float64) {
	for i := range d.targets {
		sum += d.loss(&d.targets[i])
	}
	return sum
}

// loss is a target's variance, or the chance that it will be put on the wrong side of the threshold, times its size.
func (d *design) loss(t *site) float64 {
	switch {
	case t.variance*t.widening == 0:
		return 0
	case d.hasThreshold:
		const points = 64
		return t.weight * misclassified(t, t.explained, t.variance, points)
	}
	return t.weight * t.widening * (t.variance - t.explained)
}

// gain is how far a target's loss falls if more of its variance is explained.
func (d *design) gain(t *site, more float64) float64 {
	const points, certain = 3, 6
	switch {
	case !d.hasThreshold:
		return t.weight * t.widening * more
	case more > 0 && t.margin < certain:
		return t.weight * misclassified(t, t.explained, t.explained+more, points)
	}
	return 0
}

// misclassified is how far a target's chance of lying on the wrong side is expected to fall, as samples explain
// first one and then another part of its variance. That is a piece of Owen's T function, by the midpoint rule.
func misclassified(t *site, from, to float64, points int) (chance float64) {
	low, high := math.Asin(math.Sqrt(min(1, from/t.variance))), math.Asin(math.Sqrt(min(1, to/t.variance)))
	step := (high - low) / float64(points)
	for i := 0; step > 0 && i < points; i++ {
		ratio := t.margin / math.Sin(low+(float64(i)+0.5)*step)
		chance += math.Exp(-ratio*ratio/2) * step / math.Pi
	}
	return chance
}

// best removes the best candidate and returns it, or nil if none gains anything. Gains mostly fall as samples are
// added, so only those that lead are found anew.
func (d *design) best(ctx context.Context) (*site, error) {
	const finalists, atOnce = 6, 48
	round := len(d.chosen) + 1
	judge := func(some []candidate, e effort) error {
		return parallel.Chunks(ctx, len(some), 1, func(i, _ int) {
			if c := &some[i]; c.round != round || e != screening {
				sum := 0.0
				scale := d.eachEffect(c.site, e, func(t *site, explained float64) { sum += d.gain(t, explained) })
				c.gain, c.round = scale*sum, round
			}
		})
	}
	leading := func(count int) []candidate { return d.candidates[:min(count, len(d.candidates))] }
	byGain := func(a, b candidate) int { return cmp.Compare(b.gain, a.gain) }
	count := atOnce
	if round == 1 {
		count = len(d.candidates)
	}
	for ; slices.ContainsFunc(leading(finalists), func(c candidate) bool { return c.round != round }); count *= 2 {
		if err := judge(leading(count), screening); err != nil {
			return nil, err
		}
		slices.SortStableFunc(d.candidates, byGain)
	}
	if err := judge(leading(finalists), comparing); err != nil {
		return nil, err
	}
	slices.SortStableFunc(leading(finalists), byGain)
	if len(d.candidates) == 0 || !(d.candidates[0].gain > 0) {
		return nil, nil
	}
	best := d.candidates[0].site
	d.candidates = d.candidates[1:]
	return best, nil
}

func (d *design) take(sample *site) {
	d.eachEffect(sample, taking, func(t *site, explained float64) { t.explained += explained })
	d.chosen = append(d.chosen, sample)
}
