package main

import (
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/krigo/krigo"
)

// modelJSON has the keys of a job's [model] table. Layers fitted each on its own stand under "layers", by name.
func modelJSON(variograms []krigo.Variogram) (any, error) {
	layers := map[string]any{}
	for _, v := range variograms {
		var job struct{ Model map[string]any }
		if err := toml.Unmarshal([]byte(v.Table), &job); err != nil || len(variograms) == 1 {
			return job.Model, err
		}
		layers[v.Layers[0]] = job.Model
	}
	if len(layers) == 0 {
		return nil, nil
	}
	return map[string]any{"layers": layers}, nil
}

func modelTables(variograms []krigo.Variogram) string {
	var tables []string
	if len(variograms) > 1 {
		tables = append(tables, "# A job holds one model. Give each of these a job of its own, or set fit.shared = true for one that serves all.\n")
	}
	for _, v := range variograms {
		if len(variograms) > 1 {
			v.Table = "# The layer " + strings.Join(strings.Fields(v.Layers[0]), " ") + "\n" + v.Table
		}
		tables = append(tables, v.Table)
	}
	return strings.Join(tables, "\n")
}
