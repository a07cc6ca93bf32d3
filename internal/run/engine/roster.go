package engine

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/cachedir"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/cluster"
)

// Rough seconds on two cores with PoCL.
const (
	loadingSeconds = 0.25 // to load the drivers and open a device
	// Compiling takes some seconds, but only once. A job above this size wins that back within a few runs, and one
	// below it never would. It is a fixed size, so that a job that is run again gets the same engine.
	smallSeconds = 1.5
)

// Work is what the choice of an engine needs to know of some work.
type Work struct {
	GoSeconds float64 // roughly what the Go engine would take on two cores
	Kind      string  // equal for works that need the same kernels
	// NeedsDouble says that the job asks for more accuracy than single precision is checked to.
	NeedsDouble bool
}

// Roster hands out the engines that a job's [compute] table allows, and keeps them open. It is safe for concurrent use.
type Roster struct {
	name, precision string // in lower case, and "auto" if left out
	driver          driver
	ledger          ledger
	onRanks         bool
	eager           bool // no work is too small for a device

	mutex   sync.Mutex
	queue   [][]host.Device // the choices that remain, the best first
	listed  bool
	current Engines // nil until a device is open
	retired Engines // that failed to build, and that other calls may still hold
}

// driver is what a Roster needs of OpenCL. Tests have one that fails at will.
type driver struct {
	choices     func(name string) ([][]host.Device, error)
	open        func(host.Device, host.Precision) (*host.Session, error)
	slowDoubles func(host.Device) bool
}

// NewRoster opens nothing yet. Ranks is nil for a process that is alone.
func NewRoster(compute config.Compute, ranks *cluster.Cluster) *Roster {
	r := &Roster{name: strings.ToLower(cmp.Or(compute.Device, "auto")), precision: cmp.Or(compute.Precision, "auto"), onRanks: ranks != nil}
	r.ledger = ledger{folder: cachedir.Folder}
	r.driver = driver{
		choices: func(name string) ([][]host.Device, error) { return choices(name, ranks) },
		open:    host.Open, slowDoubles: r.ledger.slowDoubles,
	}
	if r.name != Go {
		ranks.LoadDrivers()
	}
	return r
}

// choices lists what a name may stand for. Only a name that picks no particular device has more than one.
func choices(name string, ranks *cluster.Cluster) ([][]host.Device, error) {
	if name == "auto" || name == "all" {
		if _, err := host.Devices(); err != nil {
			return nil, err
		}
	}
	wanted := name
	if name == "auto" {
		wanted = "opencl"
	}
	best, err := ranks.Devices(wanted)
	if err != nil || !slices.Contains([]string{"opencl", string(host.GPU), string(host.CPU)}, wanted) {
		return [][]host.Device{best}, err
	}
	distinct, err := host.Choose("all")
	if err != nil {
		return nil, err
	}
	every, err := host.Devices()
	return inTurn(name, best[0], distinct, every), err
}

// inTurn lists the best device, then other hardware, and then other drivers for the same hardware. "auto" has no use
// for those, which may be emulators: the Go engine follows.
func inTurn(name string, best host.Device, distinct, every []host.Device) [][]host.Device {
	if name == "auto" {
		every = nil
	}
	list := [][]host.Device{{best}}
	for _, device := range slices.Concat(distinct, every) {
		suits := name == "auto" || name == "opencl" || name == string(device.Kind)
		if suits && !slices.ContainsFunc(list, func(listed []host.Device) bool { return listed[0].ID == device.ID }) {
			list = append(list, []host.Device{device})
		}
	}
	return list
}

// Preload starts to load the drivers, which takes as long as reading most files. Under "auto" it waits for a sign
// that they will be needed.
func (r *Roster) Preload(largeInput bool) {
	if r.name != Go && (r.name != "auto" || largeInput) {
		go host.Devices() //nolint:errcheck // the later call gets the error
	}
}

// Do calls work with the engines that suit it. If a device that was not named exactly cannot build a kernel, it calls
// work again with the next.
func (r *Roster) Do(w Work, log *notes.Log, work func(Engines) error) error {
	for {
		engines, err := r.take(w, log)
		if err != nil {
			return err
		}
		log.Lap("device")
		err = work(engines)
		if err == nil && engines[0] != nil {
			r.ledger.markCompiled(engines[0], w.Kind)
		}
		// The other ranks get one problem only, so with them there is no second try.
		failure, failedToBuild := errors.AsType[*fault.BuildError](err)
		if !failedToBuild || r.onRanks || !r.retire(engines) {
			return err
		}
		firstLine, _, _ := strings.Cut(failure.Error(), "\n")
		log.Noticef("device %s is left out: %s", failure.Device, firstLine)
	}
}

// Open returns the best engines, however little there is to do.
func (r *Roster) Open(log *notes.Log) (Engines, error) {
	r.eager = true
	return r.take(Work{}, log)
}

// take returns the engines for some work. They stay open until Close.
func (r *Roster) take(w Work, log *notes.Log) (Engines, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.current != nil {
		return r.current, nil // it may hold factorisations already
	}
	if r.name == Go {
		return r.goEngine(log), nil
	}
	// A job that asks for single precision means a device.
	mayPreferGo := r.name == "auto" && r.precision != string(host.Single) && !r.eager
	if mayPreferGo && w.GoSeconds < loadingSeconds {
		log.Notice("the job is small, so the Go engine runs it, sooner than OpenCL would start; --device opencl changes that")
		return Engines{nil}, nil
	}
	if err := r.list(log); err != nil {
		return nil, err
	}
	for len(r.queue) > 0 {
		devices := r.queue[0]
		precision := r.precisionOn(devices[0], w)
		compiled := r.ledger.isCompiled(devices[0], precision, w.Kind)
		if mayPreferGo && !compiled && w.GoSeconds <= smallSeconds {
			log.Notice("the Go engine runs the job, sooner than OpenCL would compile its kernels; --device opencl changes that")
			return Engines{nil}, nil
		}
		opened, err := r.open(devices, w, log)
		if err == nil {
			if !compiled && w.GoSeconds > smallSeconds {
				log.Noticef("compiling kernels for %s, which takes some seconds the first time", devices[0].Name)
			}
			r.current = opened
			return opened, nil
		}
		if !r.hasNext() {
			return nil, err
		}
		log.Noticef("device %s is left out: %v", devices[len(devices)-1].ID, err)
		r.queue = r.queue[1:]
	}
	return r.goEngine(log), nil
}

func (r *Roster) goEngine(log *notes.Log) Engines {
	if r.listed {
		log.Notice("no OpenCL device can serve, so the slower Go engine runs")
	}
	if r.precision == string(host.Single) {
		log.Notice("the Go engine computes in double precision")
	}
	return Engines{nil}
}

// mayEndInGo reports whether the Go engine is the last resort.
func (r *Roster) mayEndInGo() bool { return r.name == "auto" || r.name == "all" }

func (r *Roster) hasNext() bool { return len(r.queue) > 1 || r.mayEndInGo() }

func (r *Roster) list(log *notes.Log) error {
	if r.listed {
		return nil
	}
	queue, err := r.driver.choices(r.name)
	switch {
	case err == nil:
		r.queue, r.listed = queue, true
	case r.mayEndInGo():
		log.Noticef("no OpenCL device (%v), so the slower Go engine runs; a driver such as pocl-opencl-icd cures that", err)
	default:
		return err
	}
	return nil
}

// open fails only if none of the devices opens.
func (r *Roster) open(devices []host.Device, w Work, log *notes.Log) (opened Engines, err error) {
	for i, device := range devices {
		session, err := r.driver.open(device, r.precisionOn(device, w))
		switch {
		case err == nil:
			opened = append(opened, session)
		case opened == nil && i == len(devices)-1:
			return nil, err
		default:
			log.Noticef("device %s is left out: %v", device.ID, err)
		}
	}
	return opened, nil
}

func (r *Roster) precisionOn(device host.Device, w Work) host.Precision {
	switch {
	case r.precision != "auto":
		return host.Precision(r.precision)
	case !device.Double, !w.NeedsDouble && r.driver.slowDoubles(device):
		return host.Single
	}
	return host.Double
}

// retire gives up engines that failed, and reports whether there is anything else to try.
func (r *Roster) retire(failed Engines) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if !slices.Equal(failed, r.current) {
		return failed[0] != nil // another call has moved on already
	}
	if !r.hasNext() {
		return false
	}
	r.retired = append(r.retired, r.current...)
	r.current, r.queue = nil, r.queue[1:]
	return true
}

// Close frees the devices. None may be in use.
func (r *Roster) Close() {
	slices.Concat(r.current, r.retired).Close()
	r.current, r.retired = nil, nil
}
