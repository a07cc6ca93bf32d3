// Package jsonform gives scores and models the form in which both the commands and the pipe protocol send them.
// Its keys are released, and stay.
package jsonform

import (
	"math"

	"github.com/BurntSushi/toml"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/fitting"
)

// Scores are those of one layer. One that does not apply is null, or left out if only some methods have it.
type Scores struct {
	N           int      `json:"n"`
	RMSE        *float64 `json:"rmse"`
	MAE         *float64 `json:"mae"`
	ME          *float64 `json:"me"`
	Correlation *float64 `json:"correlation"`
	Coverage95  *float64 `json:"coverage95,omitempty"`
	CRPS        *float64 `json:"crps"`
	ShareRight  *float64 `json:"share_right,omitempty"`
	Brier       *float64 `json:"brier,omitempty"`

	Plain *Scores `json:"plain,omitempty"` // for cokriging, those of kriging without the secondary data
}

// ScoresOf sums up the cross-validation of a layer.
func ScoresOf(layer crossval.Residuals) *Scores {
	if c := layer.Classes; c != nil {
		return &Scores{N: layer.N, ShareRight: finite(c.ShareRight), Brier: finite(c.Brier)}
	}
	scores := ofValues(layer.Scores)
	if layer.Unassisted != nil {
		scores.Plain = ofValues(*layer.Unassisted)
	}
	return scores
}

func ofValues(s crossval.Scores) *Scores {
	return &Scores{
		N: s.N, RMSE: finite(s.RMSE), MAE: finite(s.MAE), ME: finite(s.ME), Correlation: finite(s.Correlation),
		Coverage95: finite(s.Coverage95), CRPS: finite(s.CRPS),
	}
}

// finite is nil for what JSON cannot hold.
func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

// Model has the keys of a job's [model] table.
func Model(m config.Model) (map[string]any, error) {
	var job struct{ Model map[string]any }
	err := toml.Unmarshal([]byte(m.Table("", "")), &job)
	return job.Model, err
}

// Models has the keys of a job's [model] table. Layers fitted each on its own stand under "layers", by name.
func Models(variograms []fitting.Variogram) (any, error) {
	layers := map[string]any{}
	for _, v := range variograms {
		keys, err := Model(v.Keys)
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
