package main

import (
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/write/jsonform"
)

// modelJSON has the keys of a job's [model] table. Layers fitted each on its own stand under "layers", by name.
func modelJSON(variograms []fitting.Variogram) (any, error) {
	layers := map[string]any{}
	for _, v := range variograms {
		keys, err := jsonform.Model(v.Keys)
		if err != nil || len(variograms) == 1 {
			return keys, err
		}
		layers[v.Layers[0]] = keys
	}
	if len(layers) == 0 {
		return nil, nil
	}
	return map[string]any{"layers": layers}, nil
}
