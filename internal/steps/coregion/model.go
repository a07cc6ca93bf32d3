package coregion

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Model is a job's complete coregionalisation, with the data on its scales. It is plain data, and never changed once built.
type Model struct {
	Structures model.Coregionalisation
	Variables  []Variable
	Options    stvmfm.Options // of the sample variograms
}

// Variable is the value, or a secondary column.
type Variable struct {
	Name      string
	Transform transform.Kind
	Offset    float64
	Set       *stdom.Set // with the transformed values
}

// Sets lists each variable's.
func (m *Model) Sets() (sets []*stdom.Set) {
	for _, v := range m.Variables {
		sets = append(sets, v.Set)
	}
	return sets
}

// New fits the structures on the job's scales, as far as it leaves them open. A nil session is the Go engine.
func New(ctx context.Context, session *host.Session, job *config.Job, data *dataset.Dataset, log *notes.Log) (*Model, error) {
	switch {
	case data.Timed():
		return nil, job.Errorf("data.secondary", `cokriging takes no times; choose one with data.where and set data.time = "none", or remove this key`)
	case len(data.Layers) > 1:
		return nil, job.Errorf("data.value", "cokriging predicts one column, and the data has %d; name one", len(data.Layers))
	case len(data.Sets[0].Drift) > 0:
		return nil, job.Errorf("data.drift", "cannot go with data.secondary; list its columns there instead, or remove one of the keys")
	case job.Neighbours.Tolerance > 0:
		return nil, job.Errorf("neighbours.tolerance", "cokriging solves its systems exactly; remove this key")
	}
	keys := &job.Fit
	m := &Model{Options: stvmfm.Options{Method: stvmfm.Method(keys.Method), Cutoff: keys.Cutoff, Bins: keys.Bins, Anisotropy: keys.Anisotropy}}
	if err := m.addVariables(job, data); err != nil {
		return nil, err
	}
	m.Structures = givenStructures(job, len(m.Variables))
	if err := m.checkGiven(); err != nil {
		return nil, locate(job, err)
	}
	if !m.isComplete() {
		if err := m.checkFittable(job); err != nil {
			return nil, err
		}
		fitted, stopped, err := stvmfm.FitCoregionalisation(ctx, session, m.Sets(), m.Structures, m.Options)
		if err != nil {
			return nil, locate(job, err)
		}
		if stopped == stvmfm.IterationLimit {
			log.Noticef("the fit of the cross variograms %s; check the model with krigo cv", stopped)
		}
		m.Structures = fitted
	}
	return m, locate(job, m.Structures.Validate(len(m.Variables)))
}

// VariableNames lists the value and then the secondary columns.
func VariableNames(data *dataset.Dataset) []string {
	names := data.LayerNames()
	for _, column := range data.Secondary {
		names = append(names, column.Name)
	}
	return names
}

func checkTables(job *config.Job, names []string) error {
	for _, name := range slices.Sorted(maps.Keys(job.Models)) {
		keys := job.Models[name]
		if !slices.Contains(names, name) {
			return job.Errorf("models."+name, "the data has no such variable; use %s", spelling.List(names))
		}
		if !reflect.DeepEqual(keys, config.Model{Transform: keys.Transform, Offset: keys.Offset}) {
			return job.Errorf("models."+name, "in cokriging takes only transform and offset; move the other keys to [model], which describes all the variables")
		}
	}
	return nil
}

func (m *Model) addVariables(job *config.Job, data *dataset.Dataset) error {
	names := VariableNames(data)
	if err := checkTables(job, names); err != nil {
		return err
	}
	for i, set := range slices.Concat(data.Sets, data.SecondarySets) {
		own := *set
		keys, hasTable := job.Models[names[i]]
		table := "models." + names[i]
		if i > 0 {
			own.Noise = nil // data.error is the value's
		} else if !hasTable {
			keys, table = job.Model, "model"
		} else if job.Model.Transform != "" || job.Model.Offset != 0 {
			return job.Errorf(table, "[model] has the value's transform or offset too; give them in one place")
		}
		v := Variable{Name: names[i], Transform: cmp.Or(transform.Kind(keys.Transform), transform.None), Offset: keys.Offset, Set: &own}
		if keys.Transform == "" && keys.Offset != 0 {
			return job.Errorf(table+".offset", "%w", fitting.ErrOffsetAlone)
		}
		if refusal := v.transformSet(); refusal != nil {
			return job.Errorf(table+".transform", "%s cannot take the value %g of %s at %s; set %s.offset, or use another transform",
				v.Transform, refusal.Value, v.Name, data.Describe(int(set.Row[refusal.Index])), table)
		}
		if i == 0 && job.Model.Noise != nil {
			v.Set = v.Set.WithNoise(*job.Model.Noise)
		}
		m.Variables = append(m.Variables, v)
	}
	return nil
}

func (v *Variable) transformSet() *transform.DomainError {
	if v.Transform == transform.None {
		v.Offset = 0
		return nil
	}
	var weights []float64
	if v.Transform == transform.NormalScore {
		weights = transform.Decluster(v.Set)
	}
	values := v.Set.Values[0]
	t, err := transform.New(v.Transform, v.Offset, values, weights)
	if refusal, isRefused := errors.AsType[*transform.DomainError](err); isRefused {
		return refusal
	}
	v.Set.Values, v.Set.Noise = [][]float64{t.Scores(values)}, t.Noise(values, v.Set.Noise)
	return nil
}

// givenStructures leaves open what the job does. Like a nugget, nuggets are 0 where the sills and the range are given.
func givenStructures(job *config.Job, variables int) (given model.Coregionalisation) {
	for i, shape := range job.GivenModel(false).Space {
		keys, s := job.Model.Space[i], model.CrossStructure{Structure: shape}
		if keys.PSills != nil {
			s.PSills = model.Matrix(*keys.PSills)
		}
		if keys.Nuggets != nil {
			s.Nuggets = model.Matrix(*keys.Nuggets)
		} else if s.PSills != nil && !math.IsNaN(shape.Range) {
			s.Nuggets = model.NewMatrix(variables)
		}
		given = append(given, s)
	}
	return given
}

func (m *Model) checkGiven() error {
	for i := range m.Structures {
		if err := m.Structures.ValidateGiven(i, len(m.Variables)); err != nil {
			return err
		}
	}
	return nil
}

func (m *Model) isComplete() bool {
	return m.Structures.HasShapes() && !slices.ContainsFunc(m.Structures, func(s model.CrossStructure) bool { return s.PSills == nil || s.Nuggets == nil })
}

func (m *Model) checkFittable(job *config.Job) error {
	const fewest = 5
	for i, v := range m.Variables {
		key, cure := "data.secondary", "leave it out"
		if i == 0 {
			key, cure = "data.value", "give more data"
		}
		switch values := v.Set.Values[0]; {
		case len(values) < fewest:
			return job.Errorf(key, "%s has %s, too few to fit cross variograms; %s, or give psills and a range in model.space",
				spelling.Quote(v.Name), spelling.Count(len(values), "value"), cure)
		case slices.Min(values) == slices.Max(values):
			return job.Errorf(key, "%s is the same everywhere, so it has no cross variograms; %s", spelling.Quote(v.Name), cure)
		}
	}
	return nil
}

// locate names the key that cures an error.
func locate(job *config.Job, err error) error {
	if wrong, is := errors.AsType[*model.CrossError](err); is {
		key := "model.space"
		if len(job.Model.Space) > 1 {
			key = fmt.Sprintf("model.space[%d]", wrong.Structure+1)
		}
		return job.Errorf(key+"."+wrong.Field, "%s", wrong.Problem)
	}
	return fitting.Locate(job, err)
}
