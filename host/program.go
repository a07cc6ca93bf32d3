package host

import (
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/krigo/krigo/cl"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/opencl"
)

// Macros are a program's compile-time settings. DOUBLE, WIDTH and GROUP come from the Session unless given here.
// Each distinct set costs a compile, so sizes and model parameters belong in arguments.
type Macros map[string]int

// Program is a built file of package cl. It lives as long as its Session.
type Program struct {
	// Group is its GROUP: the one asked for, halved until every kernel can run with it.
	Group int

	session *Session
	handle  opencl.Handle
	kernels map[string]*kernel
}

// kernel is guarded by the session's device lock.
type kernel struct {
	handle  opencl.Handle
	rate    float64 // Launch.Cost per second, as last measured
	started bool
}

// Program builds a file of package cl, or returns the one already built with these macros.
func (s *Session) Program(file string, macros Macros) (*Program, error) {
	if lost := s.lost.Load(); lost != nil {
		return nil, *lost
	}
	all := Macros{"DOUBLE": s.RealSize() / 8, "WIDTH": s.Width, "GROUP": s.Group}
	maps.Copy(all, macros)
	key := file + all.options()
	s.mutex.Lock()
	if s.programs[key] == nil {
		s.programs[key] = sync.OnceValues(func() (program *Program, err error) {
			source, err := cl.Source(file)
			if err != nil {
				return nil, err
			}
			opencl.KeepSignals(func() { program, err = s.build(file, source, all) })
			if err != nil {
				return nil, &fault.BuildError{Device: s.Device.ID, Err: err}
			}
			return program, nil
		})
	}
	build := s.programs[key]
	s.mutex.Unlock()
	return build()
}

func (m Macros) options() string {
	var options strings.Builder
	options.WriteString("-cl-std=CL1.2 -w")
	for _, name := range slices.Sorted(maps.Keys(m)) {
		fmt.Fprintf(&options, " -D%s=%d", name, m[name])
	}
	return options.String()
}

func (s *Session) build(file, source string, macros Macros) (*Program, error) {
	p := &Program{Group: macros["GROUP"], session: s, kernels: map[string]*kernel{}}
	options := macros.options()
	entry := entryFor(&s.Device, source, options)
	binary := entry.load()
	s.Device.weedPoCLCache(binary)
	if binary == nil || !p.fromBinary(binary, options) {
		if err := p.fromSource(file, source, options); err != nil {
			return nil, err
		}
		if entry != "" {
			entry.store(p.binary())
		}
	}
	groupLimit, err := p.createKernels()
	if err == nil && (groupLimit >= p.Group || p.Group == 1) {
		return p, nil
	}
	p.release()
	if err != nil {
		return nil, err
	}
	macros["GROUP"] /= 2
	return s.build(file, source, macros)
}

// createKernels also returns the largest work-group that they can all run with, which may be below the device's.
func (p *Program) createKernels() (groupLimit int, err error) {
	const cautiousRate = 2e10
	s := p.session
	names := opencl.Text(func(size uintptr, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
		return s.api.GetProgramInfo(p.handle, opencl.ProgramKernelNames, size, value, sizeOut)
	})
	groupLimit = s.Device.maxGroup
	for name := range strings.FieldsFuncSeq(names, func(r rune) bool { return r == ';' }) {
		var status opencl.Status
		handle := s.api.CreateKernel(p.handle, name, &status)
		if status != opencl.Success {
			return 0, s.check(status, "creating kernel "+name)
		}
		p.kernels[name] = &kernel{handle: handle, rate: cautiousRate}
		groupLimit = min(groupLimit, int(opencl.Value[uintptr](func(size uintptr, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
			return s.api.GetKernelWorkGroupInfo(handle, s.Device.handle, opencl.KernelWorkGroupSize, size, value, sizeOut)
		})))
	}
	return groupLimit, nil
}

func (p *Program) fromBinary(binary []byte, options string) bool {
	s := p.session
	var pins runtime.Pinner
	defer pins.Unpin()
	start, size := &binary[0], uintptr(len(binary))
	pins.Pin(start)
	var status opencl.Status
	if p.handle = s.api.CreateProgramWithBinary(s.context, 1, &s.Device.handle, &size, &start, nil, &status); status != opencl.Success {
		return false
	}
	if s.api.BuildProgram(p.handle, 1, &s.Device.handle, options, 0, 0) != opencl.Success {
		p.release()
		return false
	}
	return true
}

func (p *Program) fromSource(file, source, options string) error {
	s := p.session
	if err := s.Device.checkRoomToCompile(); err != nil {
		return err
	}
	var pins runtime.Pinner
	defer pins.Unpin()
	start, size := &[]byte(source)[0], uintptr(len(source))
	pins.Pin(start)
	var status opencl.Status
	if p.handle = s.api.CreateProgramWithSource(s.context, 1, &start, &size, &status); status != opencl.Success {
		return s.check(status, "loading "+file)
	}
	if status = s.api.BuildProgram(p.handle, 1, &s.Device.handle, options, 0, 0); status == opencl.Success {
		return nil
	}
	defer p.release()
	log := opencl.Text(func(size uintptr, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
		return s.api.GetProgramBuildInfo(p.handle, s.Device.handle, opencl.ProgramBuildLog, size, value, sizeOut)
	})
	return fmt.Errorf("%s: building %s with %s: %w\n%s", s.Device.Name, file, options, status, strings.TrimSpace(log))
}

// binary returns the compiled program, or nil where the driver gives none.
func (p *Program) binary() []byte {
	api := p.session.api
	var size uintptr
	if api.GetProgramInfo(p.handle, opencl.ProgramBinarySizes, unsafe.Sizeof(size), unsafe.Pointer(&size), nil) != opencl.Success || size == 0 {
		return nil
	}
	binary := make([]byte, size)
	var pins runtime.Pinner
	defer pins.Unpin()
	start := &binary[0]
	pins.Pin(start)
	if api.GetProgramInfo(p.handle, opencl.ProgramBinaries, unsafe.Sizeof(start), unsafe.Pointer(&start), nil) != opencl.Success {
		return nil
	}
	return binary
}

func (p *Program) release() {
	for _, k := range p.kernels {
		p.session.api.ReleaseKernel(k.handle)
	}
	p.session.api.ReleaseProgram(p.handle)
}
