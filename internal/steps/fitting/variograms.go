package fitting

import (
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Variogram is the model of some layers, for people to read.
type Variogram struct {
	Layers []string
	Keys   config.Model
	Table  string // a [model] table with units, and how the model ranked among the candidates
	Brief  string // on one line, rounded
	Note   string // what the variogram is of, unless that is the values themselves

	*stvmfm.Result
}

// Rounded returns the keys to four digits, for reading only.
func (v Variogram) Rounded() config.Model {
	round := func(numbers ...*float64) {
		for _, number := range numbers {
			*number, _ = strconv.ParseFloat(strconv.FormatFloat(*number, 'e', 3, 64), 64)
		}
	}
	m := v.Model
	round(&m.K1, &m.K2, &m.K3, &m.TimeScale, &m.Noise)
	for _, nested := range []*model.Nested{&m.Space, &m.Time, &m.Joint} {
		*nested = slices.Clone(*nested)
		for i := range *nested {
			s := &(*nested)[i]
			round(&s.Nugget, &s.PSill, &s.Range, &s.Smoothness, &s.Exponent, &s.Angle, &s.Ratio, &s.Dip, &s.Roll, &s.VerticalRatio)
		}
	}
	if slices.ContainsFunc(v.Keys.Space, func(s config.Structure) bool { return s.PSills != nil }) {
		return v.Keys // the Model of cokriging is only that of its value
	}
	return v.Keys.With(m)
}

// Models is what a method has fitted, in the forms that users see and keep.
type Models interface {
	// Variograms lists the distinct models.
	Variograms() []Variogram
	// Fix sets the keys of a job so that it gives the same maps without a fit.
	Fix(job *config.Job)
}

// Variograms lists the distinct models.
func (f *Fit) Variograms() (variograms []Variogram) {
	for i, layer := range f.Layers {
		name := f.data.Layers[i].Name
		if i > 0 && layer == f.Layers[0] {
			variograms[0].Layers = append(variograms[0].Layers, name)
			continue
		}
		variograms = append(variograms, Variogram{
			Layers: []string{name}, Keys: layer.Keys, Brief: BriefModel(&layer.Model), Note: layer.note(), Result: layer.Result,
		})
	}
	for i := range variograms {
		v, value := &variograms[i], "value"
		if len(v.Layers) == 1 {
			value = v.Layers[0]
		}
		v.Table = v.Keys.Table(value, f.data.DistanceUnit()) + rankingComment(v.Result)
	}
	return variograms
}

// note tells a reader of the variogram what it is of.
func (l *Layer) note() string {
	scales := map[transform.Kind]string{transform.Log: "logarithms", transform.Sqrt: "square roots", transform.NormalScore: "normal scores"}
	var sentences []string
	if scale, isTransformed := scales[transform.Kind(l.Keys.Transform)]; isTransformed {
		sentences = append(sentences, "The variogram is that of the "+scale+".")
	}
	if len(l.measuredSet.Drift) > 0 {
		sentences = append(sentences, "The variogram is that of the residuals from the drift.")
	}
	if l.group.Cycles != nil {
		sentences = append(sentences, "It leaves out the cycle.")
	}
	if len(l.Outliers) > 0 {
		sentences = append(sentences, "It leaves out "+spelling.Count(len(l.Outliers), "outlier")+".")
	}
	if l.Keys.Spread == LocalSpread {
		sentences = append(sentences, "It is an average: the map's variance follows the size of the errors nearby.")
	}
	return strings.Join(sentences, " ")
}

// Fix sets the keys of a job so that it gives the same maps without a fit.
func (f *Fit) Fix(job *config.Job) {
	variograms := f.Variograms()
	if len(variograms) == 1 {
		job.Model, job.Models = variograms[0].Keys, nil
		return
	}
	job.Model = config.Model{TimeUnit: variograms[0].Keys.TimeUnit}
	job.Models = map[string]config.Model{}
	job.Fit.Shared = false
	for _, v := range variograms {
		v.Keys.TimeUnit = ""
		job.Models[v.Layers[0]] = v.Keys
	}
}

// Tables writes all the models as tables of one job.
func Tables(variograms []Variogram, distanceUnit string) string {
	if len(variograms) == 1 {
		return variograms[0].Table
	}
	var tables []string
	if unit := variograms[0].Keys.TimeUnit; unit != "" {
		tables = append(tables, config.Model{TimeUnit: unit}.Table("", ""))
	}
	for _, v := range variograms {
		tables = append(tables, LayerTable(v.Keys, v.Layers[0], distanceUnit)+rankingComment(v.Result))
	}
	return strings.Join(tables, "\n")
}

// LayerTable writes a model as one layer's own table under [models]. The time unit stays in [model].
func LayerTable(keys config.Model, layer, distanceUnit string) string {
	lines := strings.SplitAfter(keys.Table(layer, distanceUnit), "\n")[1:]
	lines = slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, "time_unit = ") })
	return "[" + toml.Key{"models", layer}.String() + "]\n" + strings.Join(lines, "")
}

// BinTable lists the sample variograms, for a CSV file.
func BinTable(variograms []Variogram, timed bool) output.Table {
	var rows [][]string
	add := func(cells ...string) {
		if !timed {
			cells = cells[1:]
		}
		if len(variograms) == 1 {
			cells = cells[:len(cells)-1]
		}
		rows = append(rows, cells)
	}
	add("lag", "distance", "pairs", "gamma", "layer")
	for _, v := range variograms {
		for _, bin := range v.Bins {
			add(output.Number(bin.Lag), output.Number(bin.Distance), strconv.FormatInt(bin.Pairs, 10), output.Number(bin.Gamma), v.Layers[0])
		}
	}
	return output.Table{Header: rows[0], Rows: len(rows) - 1, Row: func(row int, cells []string) []string { return append(cells, rows[row+1]...) }}
}
