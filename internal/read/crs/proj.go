package crs

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/krigo/krigo/internal/read/installed"
)

// The dialects of proj_as_wkt.
const (
	projWKT2    = 2 // of 2019
	projWKT1    = 4 // GDAL's
	projWKTESRI = 5
	projJSON    = -1 // which has a function of its own
)

// projLibrary is PROJ 8 or later, with one context. A context is for one thread at a time.
type projLibrary struct {
	mutex   sync.Mutex
	context uintptr

	contextCreate func() uintptr
	enableNetwork func(context uintptr, enabled int32) int32
	logLevel      func(context uintptr, level int32) int32
	create        func(context uintptr, definition string) uintptr
	destroy       func(object uintptr) uintptr
	asWKT         func(context, object uintptr, dialect int32, options **byte) string
	asJSON        func(context, object uintptr, options **byte) string
	crsToCRS      func(context, from, to, area uintptr, options **byte) uintptr
	eastingFirst  func(context, operation uintptr) uintptr
	name          func(object uintptr) string
	accuracy      func(context, operation uintptr) float64
	lastUsed      func(operation uintptr) uintptr // nil before 9.1
	resetError    func(operation uintptr) int32
	// Each coordinate comes with its stride in bytes and its count.
	transform func(operation uintptr, direction int32, x *float64, xStride, xCount uintptr, y *float64, yStride, yCount uintptr,
		z, zStride, zCount, t, tStride, tCount uintptr) uintptr
}

// loadPROJ opens the library once.
var loadPROJ = sync.OnceValues(func() (*projLibrary, error) {
	symbols, err := installed.Library{Name: "PROJ", Variable: "KRIGO_PROJ", Stem: "proj", Versions: []int{25, 22}, WindowsPattern: "proj_[0-9]*.dll"}.Open()
	if err != nil {
		return nil, err
	}
	return bindPROJ(symbols)
})

func bindPROJ(symbols installed.Symbols) (*projLibrary, error) {
	p := &projLibrary{}
	complete := symbols.Bind(map[string]any{
		"proj_context_create":              &p.contextCreate,
		"proj_context_set_enable_network":  &p.enableNetwork,
		"proj_log_level":                   &p.logLevel,
		"proj_create":                      &p.create,
		"proj_destroy":                     &p.destroy,
		"proj_as_wkt":                      &p.asWKT,
		"proj_as_projjson":                 &p.asJSON,
		"proj_create_crs_to_crs_from_pj":   &p.crsToCRS,
		"proj_normalize_for_visualization": &p.eastingFirst,
		"proj_get_name":                    &p.name,
		"proj_coordoperation_get_accuracy": &p.accuracy,
		"proj_errno_reset":                 &p.resetError,
		"proj_trans_generic":               &p.transform,
	})
	// This came with 8.0, as did the option that forbids guessing a shift.
	if _, err := symbols("proj_context_errno_string"); err != nil || !complete {
		return nil, errors.New("the installed PROJ is older than version 8")
	}
	symbols.Bind(map[string]any{"proj_trans_get_last_used_operation": &p.lastUsed})
	p.context = p.contextCreate()
	p.logLevel(p.context, 0)
	p.enableNetwork(p.context, 0)
	if _, found := p.wkt("EPSG:4326", projWKT1); !found {
		return nil, errors.New("PROJ does not find its database, whose folder PROJ_DATA can name")
	}
	return p, nil
}

// forPROJ is the text that proj_create takes as a CRS.
func (c CRS) forPROJ() string {
	if c.text == "" {
		return c.Horizontal().Text()
	}
	if !startsLikeWKT(c.text) && !strings.Contains(c.text, "type=crs") {
		return c.text + " +type=crs"
	}
	return c.text
}

// withOption calls a function with a C list of one string.
func withOption[T any](option string, call func(options **byte) T) T {
	text := append([]byte(option), 0)
	list := &[2]*byte{&text[0]}
	var pins runtime.Pinner
	defer pins.Unpin()
	pins.Pin(&text[0])
	pins.Pin(list)
	return call(&list[0])
}

func (p *projLibrary) wkt(definition string, dialect int32) (text string, ok bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	object := p.create(p.context, definition)
	if object == 0 {
		return "", false
	}
	defer p.destroy(object)
	text = withOption("MULTILINE=NO", func(options **byte) string {
		if dialect == projJSON {
			return p.asJSON(p.context, object, options)
		}
		return p.asWKT(p.context, object, dialect, options)
	})
	return text, text != ""
}

// projOperation holds all of PROJ's ways between two systems. It picks the best one for each point.
type projOperation struct {
	*projLibrary
	handle uintptr
	shift  string // the way of the first point that was moved
}

func (p *projLibrary) operation(from, to string, allowBallpark bool) (*projOperation, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	source, target := p.create(p.context, from), p.create(p.context, to)
	defer p.destroy(source)
	defer p.destroy(target)
	if source == 0 {
		return nil, errors.New("PROJ does not know the first")
	}
	if target == 0 {
		return nil, errors.New("PROJ does not know the second")
	}
	option := "ALLOW_BALLPARK=NO"
	if allowBallpark {
		option = "ALLOW_BALLPARK=YES"
	}
	inOwnOrder := withOption(option, func(options **byte) uintptr { return p.crsToCRS(p.context, source, target, 0, options) })
	if inOwnOrder == 0 {
		return nil, errors.New("PROJ has no shift between their datums, or cannot compute a projection")
	}
	defer p.destroy(inOwnOrder)
	o := &projOperation{projLibrary: p, handle: p.eastingFirst(p.context, inOwnOrder)}
	if o.handle == 0 {
		return nil, errors.New("PROJ cannot order their axes")
	}
	runtime.AddCleanup(o, func(handle uintptr) {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.destroy(handle)
	}, o.handle)
	return o, nil
}

func (o *projOperation) move(x, y []float64) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for len(x) > 0 && o.shift == "" && o.lastUsed != nil {
		o.moveLocked(x[:1], y[:1])
		if !math.IsInf(x[0], 0) && !math.IsNaN(x[0]) {
			o.shift = o.lastShift()
		}
		x, y = x[1:], y[1:]
	}
	if len(x) > 0 {
		o.moveLocked(x, y)
	}
}

func (o *projOperation) moveLocked(x, y []float64) {
	const forward, stride = 1, 8
	count := uintptr(len(x))
	o.resetError(o.handle)
	o.transform(o.handle, forward, &x[0], stride, count, &y[0], stride, count, 0, 0, 0, 0, 0, 0)
}

// lastShift picks the changes of datum out of the name of an operation, which lists all its steps.
func (o *projOperation) lastShift() string {
	text := "PROJ shifts the datum"
	used := o.lastUsed(o.handle)
	if used == 0 {
		return text
	}
	defer o.destroy(used)
	steps := slices.DeleteFunc(strings.Split(o.name(used), " + "), func(step string) bool { return !strings.Contains(step, " to ") })
	if len(steps) > 0 {
		text += fmt.Sprintf(" by %q", strings.TrimSuffix(strings.Join(steps, " + "), " (with axis order normalized for visualization)"))
	}
	if metres := o.accuracy(o.context, used); metres > 0 {
		text += fmt.Sprintf(", which is good to %.3g m", metres)
	}
	return text
}

func (o *projOperation) describe() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.shift
}
