package fitting

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/modules/stdom"
)

// Locate names the key that cures an error of the fit.
func Locate(job *config.Job, err error) error {
	refusal, isRefused := errors.AsType[*fault.OptionError](err)
	switch {
	case !isRefused:
		return job.Locate(err)
	case refusal.Option == "model":
		return job.Errorf("model", "%s", refusal.Problem)
	case refusal.Option == "type":
		return job.Errorf("model.type", "%s", refusal.Problem)
	default:
		return job.Errorf("fit."+refusal.Option, "%s", refusal.Problem)
	}
}

// ErrOffsetAlone is an offset in a job that neither names a transform nor lets the fit choose one.
var ErrOffsetAlone = errors.New("has no effect without a transform; remove it, or set the transform")

// warnOfUnusedModel tells of keys in [model] where every layer has a table of its own in its place.
func warnOfUnusedModel(job *config.Job, layers []string, log *notes.Log) {
	keys := job.Model
	keys.TimeUnit = ""
	if keys.Transform == string(transform.None) {
		keys.Transform = ""
	}
	if keys.Spread == ConstantSpread {
		keys.Spread = ""
	}
	if len(job.Models) == len(layers) && !reflect.DeepEqual(keys, config.Model{}) {
		log.Warn("[model] is unused, since every layer has its own table under [models]; move its keys there")
	}
}

// NoBetterThanTheMean is the warning for a layer whose map holds no information. It has no figures, so that a log
// passes it on once, whether the fit or a cross-validation finds it.
func NoBetterThanTheMean(layers ...string) string {
	return fmt.Sprintf("the predictions of %s are no better than the mean of the data, so the map says little; "+
		"check for wrong values, and whether the data is dense enough to show a pattern", spelling.List(layers))
}

// tellOfVariogram puts prefix before each message.
func (f *Fit) tellOfVariogram(layer *Layer, prefix string, log *notes.Log) {
	for _, notice := range layer.Notices {
		log.Notice(prefix + notice)
	}
	for _, warning := range layer.Warnings {
		log.Warn(prefix + warning)
	}
	f.warnOfOutliers(layer.measuredSet, layer.Outliers, log)
	if layer.measuredSet.Noise == nil && layer.Model.TooSmooth() {
		log.Warn(prefix + "a gaussian or very smooth model with no nugget makes kriging unstable, and cells that it drives far outside " +
			"the data's range get no value; add a nugget of about 1% of the psill, or use the matern shape")
	}
}

// warnOfOutliers names the worst of them.
func (f *Fit) warnOfOutliers(set *stdom.Set, outliers []int32, log *notes.Log) {
	const mostNamed = 6
	if len(outliers) == 0 {
		return
	}
	var places []string
	for _, o := range outliers[:min(len(outliers), mostNamed)] {
		place := f.data.Describe(int(set.Row[o]))
		if len(set.Layers) == 1 {
			place += fmt.Sprintf(" (%.6g)", set.Values[0][o])
		}
		places = append(places, place)
	}
	list := strings.Join(places, ", ")
	if len(outliers) > mostNamed {
		list += fmt.Sprintf(" and %d more", len(outliers)-mostNamed)
	}
	log.Warnf("%s has %s far from those nearby: %s; the variogram leaves such values out but the map keeps them, so correct or remove any that are wrong",
		spelling.List(f.namesOf(set)), spelling.Count(len(outliers), "value"), list)
}

func (f *Fit) namesOf(set *stdom.Set) (names []string) {
	for _, layer := range set.Layers {
		names = append(names, f.data.Layers[layer].Name)
	}
	return names
}

// tellOfScales says in one line what was chosen, and which layers stay within ends.
func (f *Fit) tellOfScales(log *notes.Log) {
	var choices, clauses []string
	layersOf := map[string][]string{}
	for i, layer := range f.Layers {
		if layer.Chosen == nil {
			continue
		}
		choice := strings.Join(layer.Chosen, " and ")
		if layersOf[choice] == nil {
			choices = append(choices, choice)
		}
		layersOf[choice] = append(layersOf[choice], f.data.Layers[i].Name)
	}
	for i, choice := range choices {
		if len(layersOf[choice]) < len(f.Layers) {
			choices[i] += " for " + spelling.List(layersOf[choice])
		}
	}
	if choices != nil {
		clauses = append(clauses, "chose "+strings.Join(choices, "; "))
	}
	clauses = append(clauses, f.describeEnds()...)
	if clauses != nil {
		log.Notice(strings.Join(clauses, "; "))
	}
}
