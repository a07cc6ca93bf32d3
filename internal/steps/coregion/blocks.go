package coregion

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

const (
	blockSize       = 64 // observations, over all variables
	fewestOfEach    = 10 // observations of one variable in a block
	mostNearBlocks  = 48
	timesEachIsSeen = 2 // how many near blocks hold an observation of the value, where there are few
)

// sample is one observation of one variable, standardised.
type sample struct {
	variable     int
	place        [3]float64
	value, noise float64
}

// variable is a Set with the moments that standardise it.
type variable struct {
	*stdom.Set
	mean, deviation float64
}

func standardise(sets []*stdom.Set) (variables []variable) {
	for _, set := range sets {
		mean, deviation := stat.MeanStdDev(set.Values[0], nil)
		variables = append(variables, variable{set, mean, deviation})
	}
	return variables
}

func (v *variable) sample(number int, observation int32) sample {
	s := sample{variable: number, value: (v.Values[0][observation] - v.mean) / v.deviation}
	s.place[0], s.place[1], s.place[2] = v.Sites.At(int(v.Station[observation]))
	if v.Noise != nil {
		s.noise = v.Noise[observation] / (v.deviation * v.deviation)
	}
	return s
}

// chooseBlocks returns near blocks, which show the short distances, and a quarter as many wide ones, which show the
// sills. A near block holds each variable's nearest observations to one of the value. A wide one holds each
// variable's single nearest to many of them.
func chooseBlocks(ctx context.Context, variables []variable, metric [3][3]float64) ([][]sample, error) {
	value, each := variables[0].Set, max(fewestOfEach, blockSize/len(variables))
	near := min(mostNearBlocks, (timesEachIsSeen*value.Len()+each-1)/each)
	wide := near/4 + 1

	// Observations are sorted by place, so even steps through them spread the centres out.
	centres := make([]int32, near)
	for i := range centres {
		centres[i] = int32((2*i + 1) * value.Len() / (2 * near))
	}
	shuffled := indices.Below(value.Len())
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	scattered := shuffled[:min(len(shuffled), wide*each)]

	blocks := make([][]sample, near+(len(scattered)+each-1)/each)
	for number, v := range variables {
		around, err := nearest(ctx, v.Set, astpsm.Rule{Stations: each, Transform: metric}, value.AsTargets(centres))
		if err != nil {
			return nil, err
		}
		beside, err := nearest(ctx, v.Set, astpsm.Rule{Stations: 1, Transform: metric}, value.AsTargets(scattered))
		if err != nil {
			return nil, err
		}
		for singles := range slices.Chunk(beside, each) {
			around = append(around, slices.Concat(singles...))
		}
		for b, observations := range around {
			for _, o := range slices.Compact(slices.Sorted(slices.Values(observations))) {
				blocks[b] = append(blocks[b], v.sample(number, o))
			}
		}
	}
	return blocks, nil
}

// nearest returns the neighbourhood of each target.
func nearest(ctx context.Context, set *stdom.Set, rule astpsm.Rule, targets *stdom.Targets) ([][]int32, error) {
	var groups astpsm.Groups
	if err := astpsm.New(set, rule).Search(ctx, targets, &groups); err != nil {
		return nil, err
	}
	neighbourhoods := make([][]int32, targets.Len())
	for g := range groups.Len() {
		for _, target := range groups.Targets(g) {
			neighbourhoods[target] = groups.Observations(g)
		}
	}
	return neighbourhoods, nil
}
