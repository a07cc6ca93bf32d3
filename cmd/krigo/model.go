package main

import (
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
