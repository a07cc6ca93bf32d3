package krigo

import (
	"context"
	"slices"
	"strconv"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Fitted is the outcome of Fit.
type Fitted struct {
	Course
	Variograms []Variogram // one, unless several layers were fitted each on its own
}

// Variogram is the model of some layers, and the sample variogram behind it.
type Variogram struct {
	Layers []string
	Model  config.Model // complete: put it in a job to skip the fit
	Table  string       // the model as TOML, with units, and how it ranked among the candidates
	Bins   []Bin

	brief string
}

// String is the model on one line, rounded.
func (v Variogram) String() string { return v.brief }

// Bin is one class of a sample variogram.
type Bin = stvmfm.Bin

// Fit computes the sample variogram, and fits what the job's model leaves open. It writes the sample variogram to each
// of csvFiles, and ignores the job's targets and outputs.
func Fit(ctx context.Context, job *config.Job, options Options, csvFiles ...string) (*Fitted, error) {
	if weighs(job) {
		return nil, job.Errorf("method", `%s has no variogram to fit; use "kriging"`, job.Method)
	}
	s := &study{job: job, options: options}
	defer s.end()
	if err := output.CheckTable(csvFiles, job.Inputs()); err != nil {
		return nil, err
	}
	if err := s.begin(ctx, nil); err != nil {
		return nil, err
	}
	if err := s.fit(ctx, true); err != nil {
		return nil, err
	}
	variograms := s.variograms()
	if err := output.SaveTable(csvFiles, job.Inputs(), binTable(variograms, s.data.Clock != nil)); err != nil {
		return nil, err
	}
	return &Fitted{s.course(), variograms}, nil
}

func binTable(variograms []Variogram, timed bool) output.Table {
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
			add(numberText(bin.Lag), numberText(bin.Distance), strconv.FormatInt(bin.Pairs, 10), numberText(bin.Gamma), v.Layers[0])
		}
	}
	return output.Table{Header: rows[0], Rows: len(rows) - 1, Row: func(row int, cells []string) []string { return append(cells, rows[row+1]...) }}
}

func (s *study) givenModel() (given model.Model, complete bool) {
	given = s.job.GivenModel(s.data.Clock != nil)
	return given, given.Validate() == nil
}

func (s *study) sharesModel() bool {
	_, complete := s.givenModel()
	return complete || s.job.Fit.Shared || s.problem.Layers == 1
}

// fit gives every part its models. A complete model needs no sample variogram, unless withBins.
func (s *study) fit(ctx context.Context, withBins bool) error {
	if !s.problem.Kriging {
		return nil
	}
	defer s.lap("fit")
	parts := s.problem.Parts
	s.fits = make([]*stvmfm.Result, s.problem.Layers)
	if s.sharesModel() {
		fullest := slices.MaxFunc(parts, func(a, b part) int { return a.Set.Len()*len(a.Set.Layers) - b.Set.Len()*len(b.Set.Layers) })
		result, err := s.fitSet(ctx, fullest.Set, "", withBins)
		if err != nil {
			return err
		}
		if _, complete := s.givenModel(); len(parts) > 1 && (withBins || !complete) {
			s.noticef("the layers lack different values, so their shared variogram is that of %s", s.layerList(fullest.Set.Layers))
		}
		for layer := range s.fits {
			s.fits[layer] = result
		}
		for i := range parts {
			parts[i].Models = []model.Model{result.Model}
		}
		return nil
	}
	for i, part := range parts {
		for j, layer := range part.Set.Layers {
			var err error
			if s.fits[layer], err = s.fitSet(ctx, part.Set.Layer(j), s.data.Layers[layer].Name+": ", withBins); err != nil {
				return err
			}
			parts[i].Models = append(parts[i].Models, s.fits[layer].Model)
		}
	}
	return nil
}

func (s *study) fitSet(ctx context.Context, set *stdom.Set, prefix string, withBins bool) (result *stvmfm.Result, err error) {
	keys := s.job.Fit
	options := stvmfm.Options{Method: stvmfm.Method(keys.Method), Cutoff: keys.Cutoff, Bins: keys.Bins, Lags: keys.Lags, Anisotropy: keys.Anisotropy}
	if given, complete := s.givenModel(); !complete {
		result, err = stvmfm.Fit(ctx, s.engines[0], set, given, options)
	} else if result = (&stvmfm.Result{Model: given}); withBins {
		result.Bins, err = stvmfm.Sample(ctx, s.engines[0], set, options)
	}
	if err != nil {
		return nil, s.job.Locate(err)
	}
	for _, notice := range result.Notices {
		s.noticef("%s%s", prefix, notice)
	}
	for _, warning := range result.Warnings {
		s.warnf("%s%s", prefix, warning)
	}
	if tooSmooth(&result.Model) {
		s.warnf("%sa gaussian or very smooth model with no nugget makes kriging unstable, and cells that it drives far outside "+
			"the data's range get no value; add a nugget of about 1%% of the psill, or use the matern shape", prefix)
	}
	return result, nil
}

// variograms lists the distinct fits.
func (s *study) variograms() (variograms []Variogram) {
	for layer, fit := range s.fits {
		name := s.data.Layers[layer].Name
		if layer > 0 && fit == s.fits[0] {
			variograms[0].Layers = append(variograms[0].Layers, name)
			continue
		}
		variograms = append(variograms, Variogram{Layers: []string{name}, Model: s.modelKeys(fit.Model), Bins: fit.Bins, brief: briefModel(&fit.Model)})
	}
	for i := range variograms {
		v, value := &variograms[i], "value"
		if len(v.Layers) == 1 {
			value = v.Layers[0]
		}
		v.Table = v.Model.Table(value, s.distanceUnit()) + rankingComment(s.fits[i])
	}
	return variograms
}

func (s *study) modelKeys(m model.Model) config.Model {
	keys := s.job.Model.With(m)
	if s.data.Clock != nil {
		keys.TimeUnit = s.data.Clock.Unit()
	}
	return keys
}

// distanceUnit is empty where it is just that of the coordinates.
func (s *study) distanceUnit() string {
	if s.data.Geographic {
		return "metres"
	}
	return ""
}
