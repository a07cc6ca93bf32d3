package host

import (
	"fmt"
	"time"
	"unsafe"

	"github.com/krigo/krigo/internal/base/opencl"
)

// Launch names a kernel and the size of its work.
type Launch struct {
	Program *Program
	Kernel  string

	// Items is the number of work-items. It is rounded up to whole groups of the program's GROUP, so a kernel must
	// compare its ITEM with a count.
	Items int

	// Cost is a rough count of the arithmetic operations of one work-item, or 0 for a trivial one.
	// It sizes the first part of a long launch; the later parts are sized by the clock.
	Cost int

	// Turns, where known, is the most turns that one work-item's loops take in all. Some devices have a limit.
	Turns int
}

// Display drivers kill a kernel after about 2 s, and Ctrl-C must be felt, so a launch is cut into parts this long.
const launchSeconds = 0.15

// Run launches a kernel and waits for it. An argument is a *Buffer, an int or a bool (for an int), or a float64
// (for a real). The kernel takes one more argument before these: FIRST_ITEM, as common.h explains.
func (b *Batch) Run(launch Launch, args ...any) {
	s, k := b.session, launch.Program.kernels[launch.Kernel]
	if k == nil && b.Err() == nil {
		*b.err = fmt.Errorf("%s: no kernel %s", s.Device.Name, launch.Kernel)
	}
	if s.Device.CutsLoopsShort(launch.Turns) && b.Err() == nil {
		*b.err = fmt.Errorf("%s: its driver cuts long loops short, which would spoil the results; use another device, or --device go", s.Device.Name)
	}
	s.countLaunches(1)
	defer s.countLaunches(-1)
	cost := float64(max(launch.Cost, 1))
	for first := 0; first < launch.Items && b.Err() == nil; {
		first += b.runPart(k, launch, first, cost, args)
	}
}

// runPart waits outside the lock, so that other goroutines' launches queue up behind it and the device never idles.
func (b *Batch) runPart(k *kernel, launch Launch, first int, cost float64, args []any) (count int) {
	s, group := b.session, launch.Program.Group
	s.device.Lock()
	defer s.device.Unlock()
	if b.Err() != nil {
		return 0 // the device was lost while this waited for the lock
	}
	groups, left := s.Device.groupsOfPart(k.rate*launchSeconds/cost/float64(group)), (launch.Items-first+group-1)/group
	if s.Device.Kind != CPU && left < groups+s.Device.Units {
		groups = max(groups, left) // the rest would leave units idle in a launch of its own
	}
	count = min(groups, left) * group
	for i, arg := range append([]any{first}, args...) {
		if status := s.setArgument(k, i, arg); status != opencl.Success {
			b.fail(status, fmt.Sprintf("argument %d of kernel %s, %v", i, launch.Kernel, arg))
			return count
		}
	}
	if s.api.Announce != nil {
		s.api.Announce(k.handle, int(cost))
	}
	global, local, start := uintptr(count), uintptr(group), time.Now()
	var status opencl.Status
	var done opencl.Handle
	var end time.Time
	enqueue := func() { status = s.api.EnqueueNDRangeKernel(s.queue, k.handle, 1, nil, &global, &local, 0, 0, &done) }
	wait := func() {
		if status == opencl.Success {
			status = s.api.Await(done)
		}
		end = time.Now()
	}
	if k.started {
		enqueue()
		s.device.Unlock()
		wait()
		s.device.Lock()
	} else {
		opencl.KeepSignals(func() { enqueue(); wait() }) // PoCL compiles at the first launch
		k.started = true
	}
	b.fail(status, "running kernel "+launch.Kernel)
	growth := 8.0
	if s.lastDone.After(start) {
		start, growth = s.lastDone, 1.5 // it waited in the queue, for a time that is known only roughly
	}
	if took := end.Sub(start).Seconds(); took > launchSeconds/8 || took > 0 && count == groups*group {
		k.rate = min(float64(count)*cost/took, growth*k.rate)
	}
	if end.After(s.lastDone) {
		s.lastDone = end
	}
	return count
}

// groupsOfPart rounds the work-groups that would take launchSeconds to the same number for each unit. A part too
// small to fill the device would take no less time, and a GPU's unit needs several groups to hide its waits for memory.
func (d *Device) groupsOfPart(affordable float64) int {
	fewest := 4
	if d.Kind == CPU {
		fewest = 1
	}
	const mostGroups = 1 << 24
	return max(int(min(affordable, mostGroups))/d.Units, fewest) * d.Units
}

func (s *Session) setArgument(k *kernel, index int, arg any) opencl.Status {
	const invalidValue = -30
	switch v := arg.(type) {
	case *Buffer:
		if v == nil {
			return setValue(s, k, index, opencl.Handle(0))
		}
		return setValue(s, k, index, v.handle)
	case bool:
		if v {
			return setValue(s, k, index, int32(1))
		}
		return setValue(s, k, index, int32(0))
	case int:
		if v == int(int32(v)) {
			return setValue(s, k, index, int32(v))
		}
	case float64:
		if s.Precision == Double {
			return setValue(s, k, index, v)
		}
		return setValue(s, k, index, float32(v))
	}
	return invalidValue
}

func setValue[T any](s *Session, k *kernel, index int, value T) opencl.Status {
	return s.api.SetKernelArg(k.handle, uint32(index), unsafe.Sizeof(value), unsafe.Pointer(&value))
}
