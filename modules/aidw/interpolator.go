package aidw

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/modules/stdom"
)

// Interpolator predicts from the observations of one time. It is safe for concurrent use.
type Interpolator struct {
	set     *stdom.Set
	options Options
	sources *sources
	region  region
	engine  engine
	setup   Stages
	notices []string
}

// Stages is the time taken by the two stages of Mei et al. It includes any wait for a busy device.
type Stages struct {
	Search    time.Duration // finding the k nearest observations, and the powers; 0 for IDW
	Weighting time.Duration
}

// New prepares the observations of a Set that has one time, on a device or, for a nil session, on the Go engine.
// The caller must close the Interpolator before the session.
func New(ctx context.Context, session *host.Session, set *stdom.Set, options Options) (*Interpolator, error) {
	options, err := options.resolved()
	if err != nil {
		return nil, err
	}
	if set.Len() == 0 || len(set.Values) == 0 || len(set.Times) != 1 {
		return nil, errors.New("aidw: the set must have observations, all at one time")
	}
	// Kernels take as long to load as a tree to build, so the two overlap.
	build := sync.OnceValues(func() (programs, error) {
		return buildPrograms(session, options, len(set.Values), len(axesOf(set.Sites)))
	})
	var builder sync.WaitGroup
	defer builder.Wait()
	if session != nil {
		builder.Go(func() { _, _ = build() })
	}
	start := time.Now()
	p := &Interpolator{set: set, options: options}
	p.sources, err = newSources(ctx, set, options)
	if err != nil {
		return nil, err
	}
	if p.sources.space.hasStrays(set.Sites) {
		p.note(NoticeStrayCoordinates)
	}
	if options.Adaptive {
		p.region = regionOf(set, options.Area, p.sources.space.scale)
		p.noteDegenerateData()
	}
	p.setup.Weighting = time.Since(start)
	if session == nil {
		p.engine = newGoEngine(p.sources, options)
		if options.Kernel != Tuned || options.Layout != SoA || options.Search != Grid {
			p.note(NoticeVariantUnused)
		}
		return p, nil
	}
	built, err := build()
	if err != nil {
		return nil, err
	}
	p.engine, err = newDeviceEngine(ctx, session, built, p.sources, options, &p.setup)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// Setup returns the time that New spent for each stage, without the building of kernels.
func (p *Interpolator) Setup() Stages { return p.setup }

// Close frees the device's memory.
func (p *Interpolator) Close() { p.engine.close() }
