package config

import (
	"math"
	"reflect"
	"slices"
	"strings"
)

// Thresholds lists those of output.exceeds that apply to any of some layers, each once.
func (o *Output) Thresholds(layers ...string) []float64 {
	thresholds := slices.Clone(o.Exceeds)
	for _, layer := range layers {
		for _, threshold := range o.ExceedsByLayer[layer] {
			if !slices.Contains(thresholds, threshold) {
				thresholds = append(thresholds, threshold)
			}
		}
	}
	return thresholds
}

// secondForm is the field for a form of a key that the key's own field cannot hold. Most keys have none.
func (j *Job) secondForm(key string) (form reflect.Value, exists bool) {
	switch key {
	case "output.exceeds":
		return reflect.ValueOf(&j.Output.ExceedsByLayer).Elem(), true
	case "output.bounds":
		return reflect.ValueOf(&j.Output.BoundRasters).Elem(), true
	}
	return form, false
}

func (j *Job) clearSecondForm(key string) {
	if form, exists := j.secondForm(key); exists {
		form.SetZero()
	}
}

// bounds takes numbers and the names of rasters. An end with a raster is infinite in Bounds.
func (d *decoder) bounds(value any) error {
	const key = "output.bounds"
	var ends []string
	if err := d.list(key, reflect.ValueOf(&ends).Elem(), tag{numbers: true}, value); err != nil {
		return err
	}
	o := &d.job.Output
	o.Bounds = nil
	for i, end := range ends {
		number, isNumber := numberOf(word(end))
		if !isNumber && len(ends) == 2 && end != "" {
			number, o.BoundRasters[i] = math.Inf(2*i-1), resolve(d.folder, strings.Trim(end, `"'`))
		} else if !isNumber || math.IsNaN(number) {
			return d.mismatch(key, end, "[low, high], each a number or a raster")
		}
		o.Bounds = append(o.Bounds, number)
	}
	return nil
}

// secondForm writes a key of the output in that form, or nothing if it has not that form.
func (e encoder) secondForm(o *Output, key string) string {
	switch {
	case key == "exceeds" && len(o.ExceedsByLayer) > 0:
		return e.value(reflect.ValueOf(o.ExceedsByLayer), tag{})
	case key != "bounds" || o.BoundRasters == [2]string{}:
		return ""
	}
	ends := []string{"-inf", "inf"}
	for i, path := range o.BoundRasters {
		if path != "" {
			ends[i] = e.text(path, tag{path: true})
		} else if i < len(o.Bounds) {
			ends[i] = numberText(o.Bounds[i])
		}
	}
	return "[" + strings.Join(ends, ", ") + "]"
}
