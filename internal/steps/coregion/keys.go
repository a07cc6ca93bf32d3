package coregion

import (
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/model"
)

// ValueJob returns the job that kriges the value alone, under its own part of the model.
func (m *Model) ValueJob(job *config.Job) *config.Job {
	alone, value := *job, &m.Variables[0]
	alone.Data.Secondary, alone.Models = nil, nil
	alone.Fit.Anisotropy = nil // or an isotropic structure would be open again
	alone.Model = job.Model.With(model.Model{Type: model.Spatial, Space: m.Structures.Between(0, 0)})
	alone.Model.Noise = job.Model.Noise
	alone.Model.Transform, alone.Model.Offset = string(value.Transform), value.Offset
	if len(job.Model.Space) == 0 && job.Model.Spread == "" {
		alone.Model.Spread = "constant" // a fitted model keeps the ends of its data
	}
	return &alone
}

// Keys turns the [model] table of a ValueJob into that of all the variables.
func (m *Model) Keys(ofValue config.Model) config.Model {
	keys := ofValue.With(model.Model{Type: model.Spatial, Space: m.Structures.Between(0, 0)})
	keys.Noise = ofValue.Noise
	for i, s := range m.Structures {
		own := &keys.Space[i]
		own.PSill, own.Nugget = nil, nil
		own.PSills, own.Nuggets = new(config.Matrix(s.PSills)), new(config.Matrix(s.Nuggets))
	}
	return keys
}

// SecondaryKeys returns the tables under [models].
func (m *Model) SecondaryKeys() map[string]config.Model {
	tables := map[string]config.Model{}
	for _, v := range m.Variables[1:] {
		tables[v.Name] = config.Model{Transform: string(v.Transform), Offset: v.Offset}
	}
	return tables
}

// Table prints the keys and those of the secondary variables, to paste into a job.
func (m *Model) Table(keys config.Model, distanceUnit string) string {
	var names []string
	for _, v := range m.Variables {
		names = append(names, strings.Join(strings.Fields(v.Name), " "))
	}
	text := keys.Table(names[0], distanceUnit) + "# the rows and columns of psills and nuggets: " + strings.Join(names, ", ") + "\n"
	tables := m.SecondaryKeys()
	for _, v := range m.Variables[1:] {
		text += "\n" + fitting.LayerTable(tables[v.Name], v.Name, distanceUnit)
	}
	return text
}
