package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/workload"
	"github.com/krigo/krigo/modules/aidw"
	"github.com/krigo/krigo/modules/stdom"
)

// variant is a way to compute adaptive IDW.
type variant struct {
	kernel    aidw.Kernel
	layout    aidw.Layout
	search    aidw.Search
	precision host.Precision
	tolerance float64
}

var (
	tunedExact   = variant{aidw.Tuned, aidw.SoA, aidw.Grid, host.Single, 0}
	tunedBounded = variant{aidw.Tuned, aidw.SoA, aidw.Grid, host.Single, 1e-4}
)

// original is a variant of the 2015 paper.
func original(kernel aidw.Kernel, layout aidw.Layout, precision host.Precision) variant {
	return variant{kernel, layout, aidw.Brute, precision, 0}
}

type stages struct{ search, weighting figure }

func (s stages) total() figure { return s.search.plus(s.weighting) }

// adaptiveTrial is one of Mei's sizes: so many observations, and as many targets, at random in a square.
type adaptiveTrial struct {
	method  reference.IDW
	set     *stdom.Set
	targets reference.Places
	want    reference.Weighted // at the first targets
	serial  figure
	timed   map[variant]stages
}

// meiSizes are in units of 1024 points.
func meiSizes(l *lab) []int {
	published := []int{10, 50, 100, 500, 1000}
	return bySize(l, []int{1, 2}, published, published)
}

func (l *lab) trial(ctx context.Context, size int) (*adaptiveTrial, error) {
	if l.adaptive[size] != nil {
		return l.adaptive[size], nil
	}
	n := 1024 * size
	data := workload.Shape{Stations: n}.Generate()
	sets, _, err := stdom.Build(ctx, stdom.Observations{X: data.X, Y: data.Y, Layers: data.Layers})
	if err != nil {
		return nil, err
	}
	t := &adaptiveTrial{method: workload.Adaptive, set: sets[0], targets: workload.RandomTargets(n), timed: map[variant]stages{}}
	t.method.RMax = 6 // at the papers' 2 nearly every target gets the top power, which would hide a wrong search
	t.serial = timeReference(n, max(16, bySize(l, 0, 10_000_000, 1_000_000_000)/n), func(targets int) {
		t.want = t.method.Predict(data.Places, data.Layers[0], reference.Places{X: t.targets.X[:targets], Y: t.targets.Y[:targets]})
	})
	l.adaptive[size] = t
	return t, nil
}

// measure gives NaN for a variant that the device cannot run.
func (t *adaptiveTrial) measure(ctx context.Context, l *lab, v variant) (stages, error) {
	if known, is := t.timed[v]; is {
		return known, nil
	}
	session := l.sessions[v.precision]
	if session == nil && (l.device != nil || v.kernel != aidw.Tuned) {
		return stages{ours(math.NaN()), ours(math.NaN())}, nil
	}
	interpolator, err := aidw.New(ctx, session, t.set, aidw.Options{
		Adaptive: true, K: t.method.K, Alphas: t.method.Alphas[:], RMax: t.method.RMax,
		Kernel: v.kernel, Layout: v.layout, Search: v.search, Tolerance: &v.tolerance,
	})
	if err != nil {
		return stages{}, err
	}
	defer interpolator.Close()
	timed, took, err := t.timeEnough(ctx, l, v, interpolator)
	if err != nil {
		return stages{}, fmt.Errorf("%d points, %v: %w", t.set.Len(), v, err)
	}
	setUp, all := interpolator.Setup(), len(t.targets.X)
	t.timed[v] = stages{scaled(setUp.Search, took.Search, timed, all), scaled(setUp.Weighting, took.Weighting, timed, all)}
	return t.timed[v], nil
}

// timeEnough takes more and more targets, until they are all or take long enough to extrapolate from. The least is
// a work-group for each compute unit, so that the device is full.
func (t *adaptiveTrial) timeEnough(ctx context.Context, l *lab, v variant, interpolator *aidw.Interpolator) (targets int, best aidw.Stages, err error) {
	const enough = 300 * time.Millisecond
	all := len(t.targets.X)
	if targets = 64; l.device != nil {
		targets = l.device.Units * max(16, l.sessions[v.precision].Group)
	}
	if l.size == full || v.tolerance > 0 {
		targets = all
	}
	// The first launch may compile, and a short one is noisy: those are timed twice.
	compiled := l.compiled[v]
	l.compiled[v] = true
	for repeat := false; ; {
		targets = min(targets, all)
		took, err := t.predict(ctx, v, interpolator, targets)
		if err != nil {
			return 0, best, err
		}
		if repeat {
			took = aidw.Stages{Search: min(took.Search, best.Search), Weighting: min(took.Weighting, best.Weighting)}
		}
		switch best = took; {
		case took.Search+took.Weighting < enough && targets < all && l.size != tiny:
			targets, repeat = targets*min(8, max(2, int(1+enough/(took.Search+took.Weighting+1)))), false
		case repeat || compiled && took.Weighting > 2*enough:
			return targets, best, nil
		default:
			repeat = true
		}
	}
}

func (t *adaptiveTrial) predict(ctx context.Context, v variant, interpolator *aidw.Interpolator, targets int) (aidw.Stages, error) {
	result, err := interpolator.Predict(ctx, &stdom.Targets{Points: stdom.Points{X: t.targets.X[:targets], Y: t.targets.Y[:targets]}}, nil)
	if err != nil {
		return aidw.Stages{}, err
	}
	check, n := workload.Check{Tolerance: workload.Tolerance(string(v.precision))}, min(targets, len(t.want.Power))
	if v.tolerance > 0 {
		check.Tolerance = v.tolerance
	}
	check.Compare(result.Values[0][:n], t.want.Prediction[:n], workload.Range(t.set.Values[0]))
	check.Compare(result.Powers[:n], t.want.Power[:n], workload.Range(t.method.Alphas[:]))
	return result.Stages, check.Err()
}

// measureAll is measure for several variants, at one size.
func (l *lab) measureAll(ctx context.Context, size int, variants ...variant) (*adaptiveTrial, map[variant]stages, error) {
	t, err := l.trial(ctx, size)
	all := map[variant]stages{}
	for i := 0; i < len(variants) && err == nil; i++ {
		all[variants[i]], err = t.measure(ctx, l, variants[i])
	}
	return t, all, err
}
