package ostkim

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/simulate"
	"github.com/krigo/krigo/modules/stdom"
)

// Simulation says where and how a Sampler draws.
type Simulation struct {
	Targets    *stdom.Targets // at least one, and none on an exact observation
	Numbers    []int32        // by target; with the seed and the layer, a number fixes its target's random numbers
	Neighbours int            // of each point on the path; 0 takes all its predecessors, which is exact
	KnownMean  bool
}

// Sampler draws the errors of kriging: fields with a mean of 0, and the covariance that the model leaves at the
// targets, given the data. Added to the kriged map, each is a conditional realisation.
type Sampler struct {
	sampler *simulate.Sampler
}

// NewSampler solves the weights of a simulation. The caller must close the Sampler.
func NewSampler(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, s Simulation) (*Sampler, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	sampler, err := simulate.New(ctx, session, &simulate.Field{
		Variogram: variogram.Compile(&m), Axes: variogram.Axes(set), KnownMean: s.KnownMean, Neighbours: s.Neighbours, Numbers: s.Numbers,
		Data:    simulate.Places{At: variogram.Places(set.AsTargets(indices.Below(set.Len()))), Drift: set.Drift, Noise: set.WithNoise(m.Noise).Noise},
		Targets: simulate.Places{At: variogram.Places(s.Targets), Drift: s.Targets.Drift},
	})
	if err != nil {
		return nil, err
	}
	return &Sampler{sampler: sampler}, nil
}

// Close frees the device's memory.
func (s *Sampler) Close() { s.sampler.Close() }

// Path lists the targets, by their position in [Simulation.Targets], in the order of the rows of [Draws].
// The caller must not change it.
func (s *Sampler) Path() []int32 { return s.sampler.Path }

// Redone counts the targets that the device's precision left to the host.
func (s *Sampler) Redone() int { return s.sampler.Redone }

// Draws holds the errors of some realisations. The zero value is empty, and each [Sampler.Draw] reuses its memory.
// It is for one Draw at a time.
type Draws struct {
	draws *simulate.Draws
}

// Draw fills into with count realisations of a layer, from number first on.
func (s *Sampler) Draw(ctx context.Context, seed, layer, first, count int, into *Draws) (err error) {
	into.draws, err = s.sampler.Draw(ctx, simulate.Stream{Seed: seed, Layer: layer}, first, count, into.draws)
	return err
}

// Row sets errors, which has an entry for each realisation, to those of one target on the path.
func (d *Draws) Row(row int, errors []float64) { d.draws.Row(row, errors) }

// Close frees the device's memory.
func (d *Draws) Close() { d.draws.Close() }

// SamplerBytes is about the most memory that a Sampler of so many data and targets needs.
func SamplerBytes(points, neighbours int) int { return simulate.Bytes(points, neighbours) }
