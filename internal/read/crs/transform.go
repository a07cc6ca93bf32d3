package crs

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/krigo/krigo/internal/base/fault"
)

// Transform moves coordinates from one system to another. It is safe for concurrent use.
type Transform struct {
	From, To CRS
	move     func(x, y []float64) // nil if the coordinates stay
	shift    func() string        // says how the datum changes; nil if it does not
}

// NewTransform refuses, naming both systems, what it could only guess. If either is unknown, the coordinates stay.
func NewTransform(from, to CRS) (*Transform, error) { return newTransform(from, to, loadPROJ) }

func newTransform(from, to CRS, load func() (*projLibrary, error)) (*Transform, error) {
	t := &Transform{From: from, To: to}
	if from.IsZero() || to.IsZero() || Same(from, to) {
		return t, nil
	}
	source, _ := from.Definition()
	target, _ := to.Definition()
	// Within a datum there is one right answer, and PROJ would only take time to load.
	if source.Datum.same(target.Datum) && t.useBuiltin(source, target) == nil {
		return t, nil
	}
	library, absent := load()
	if absent == nil {
		// The table may know a code or a shift that an older PROJ does not.
		if err := t.usePROJ(library, source.Datum, target.Datum); err != nil && t.useBuiltin(source, target) != nil {
			return nil, fault.Inputf("%s cannot be transformed to %s: %w; reproject one of them yourself, as with gdalwarp or ogr2ogr", from, to, err)
		}
		return t, nil
	}
	if err := t.useBuiltin(source, target); err != nil {
		return nil, fault.Inputf("%s cannot be transformed to %s: %w, and %w; install PROJ, or reproject one of them yourself", from, to, err, absent)
	}
	return t, nil
}

func (t *Transform) useBuiltin(source, target Definition) error {
	from, to := newSystem(source), newSystem(target)
	if from == nil {
		return fmt.Errorf("the projection of %s is not built in", t.From)
	}
	if to == nil {
		return fmt.Errorf("the projection of %s is not built in", t.To)
	}
	if source.Datum.same(target.Datum) {
		t.move = builtinMove(from, to, nil, nil)
		return nil
	}
	first, second := source.Datum.knownShift(), target.Datum.knownShift()
	if first == nil || second == nil {
		return errors.New("no shift between their datums is built in")
	}
	t.move = builtinMove(from, to, first, second)
	t.shift = func() string {
		switch {
		case source.Datum.passesForWGS84() || target.Datum.passesForWGS84():
			return takenAsWGS84
		case first.declared || second.declared:
			return "the datum is shifted as the definition says"
		case first.assumed || second.assumed:
			return takenAsGeocentric
		case first.terms == second.terms:
			return fmt.Sprintf("the datums are taken as the same, which by EPSG is good to %.2g m", first.accuracy+second.accuracy)
		}
		return fmt.Sprintf("the datum is shifted as EPSG gives it, which is good to %.2g m", first.accuracy+second.accuracy)
	}
	return nil
}

const (
	takenAsWGS84      = "a system that names no datum is taken to be on WGS 84"
	takenAsGeocentric = "EPSG gives no shift, so a datum that was surveyed by satellite is taken for WGS 84, which is good to a few metres"
)

func (d Datum) knownShift() *shift {
	if d.passesForWGS84() {
		return &shift{}
	}
	return d.shift
}

func (t *Transform) usePROJ(library *projLibrary, source, target Datum) error {
	// PROJ calls it ballpark to leave the degrees as they are between two datums.
	isCustomary := source.passesForWGS84() && target.isNearWGS84() || target.passesForWGS84() && source.isNearWGS84()
	operation, err := library.operation(t.From.forPROJ(), t.To.forPROJ(), isCustomary || source.SemiMajorAxis > 0 && source.same(target))
	isAssumed := err != nil && source.isNearWGS84() && target.isNearWGS84()
	if isAssumed {
		operation, err = library.operation(t.From.forPROJ(), t.To.forPROJ(), true)
	}
	if err != nil {
		return err
	}
	t.move = operation.move
	switch {
	case isAssumed:
		t.shift = func() string { return takenAsGeocentric }
	case source.SemiMajorAxis > 0 && source.same(target):
	case isCustomary:
		t.shift = func() string { return takenAsWGS84 }
	default:
		t.shift = operation.describe
	}
	return nil
}

// isNearWGS84 reports whether a datum's degrees are those of WGS 84, to a few metres.
func (d Datum) isNearWGS84() bool {
	s := d.knownShift()
	return s != nil && s.terms == [7]float64{}
}

// IsIdentity reports whether Apply leaves all coordinates as they are.
func (t *Transform) IsIdentity() bool { return t.move == nil }

// Apply transforms points in place. One that cannot be transformed becomes NaN in both coordinates.
func (t *Transform) Apply(x, y []float64) {
	if t.move == nil || len(x) == 0 {
		return
	}
	t.move(x, y[:len(x)])
	for i := range x {
		if sum := x[i] + y[i]; math.IsNaN(sum) || math.IsInf(sum, 0) {
			x[i], y[i] = math.NaN(), math.NaN()
		}
	}
}

// Notice says how the datum changes, and is empty if it does not. PROJ chooses a shift by place, so ask after Apply.
func (t *Transform) Notice() string {
	if t.shift == nil {
		return ""
	}
	return fmt.Sprintf("from %s to %s, %s", t.From, t.To, cmp.Or(t.shift(), "PROJ shifts the datum"))
}
