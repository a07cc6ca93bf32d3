package panel

import (
	"errors"
	"fmt"

	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// ErrSingular says that the model makes some stations or times all but copies of others.
var ErrSingular = errors.New("the model is too smooth for these stations and times")

// A table that is emptier than this holds moving sensors rather than stations.
const minFilledShare = 0.1

// Unsuited returns nil where Solve can serve, and otherwise says why not.
func Unsuited(set *stdom.Set, m model.Model, o iterative.Options) error {
	if err := unsuitedModel(set, &m, o); err != nil {
		return err
	}
	if filledShare(set) < minFilledShare {
		return fmt.Errorf("only %.2g%% of the table of stations by times has values", 100*filledShare(set))
	}
	_, err := newLayout(set, o.WithDefaults())
	return err
}

func unsuitedModel(set *stdom.Set, m *model.Model, o iterative.Options) error {
	switch {
	case m.Type != model.ProductSum && m.Type != model.Separable:
		return fmt.Errorf("a %s model is no product of space and time", m.Type)
	case m.Space.Sill() == 0 || m.Time.Sill() == 0:
		return errors.New("the model's product of space and time is 0")
	}
	return krige.Check(set, *m, o.Mean)
}

func filledShare(set *stdom.Set) float64 {
	return float64(set.Len()) / float64(len(set.X)) / float64(len(set.Times))
}
