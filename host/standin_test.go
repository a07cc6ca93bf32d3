package host_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/gputest"
	"github.com/krigo/krigo/internal/dev/need"
)

// launch runs a kernel in a batch of its own.
func launch(t *testing.T, s *host.Session, items, cost int) error {
	program, err := s.Program("peak.cl", nil)
	if err != nil {
		return err
	}
	b := s.Batch(t.Context())
	defer b.Release()
	b.Run(host.Launch{Program: program, Kernel: "peak", Items: items, Cost: cost}, items, 1, 0.5, b.Alloc(8*items))
	return b.Err()
}

func TestResetIsNotALackOfMemory(t *testing.T) {
	gpu := gputest.Idle(t, 0)
	s := gpu.Open(t)
	program, err := s.Program("peak.cl", nil)
	need.NoError(t, err)
	outcome := gputest.NoMemory
	gpu.OnLaunch = func(gputest.Launch) gputest.Outcome { return outcome }
	if err := launch(t, s, 64, 1); !errors.Is(err, host.ErrMemory) {
		t.Fatalf("a lack of memory gave %v", err)
	}
	outcome = gputest.Done
	need.NoError(t, launch(t, s, 64, 1))

	older := s.Batch(t.Context())
	defer older.Release()
	buffer := older.Alloc(512)
	outcome = gputest.Reset
	first := launch(t, s, 64, 1)
	older.Run(host.Launch{Program: program, Kernel: "peak", Items: 64}, 64, 1, 0.5, buffer)
	for _, err := range []error{first, launch(t, s, 64, 1), older.Err()} {
		if err == nil || errors.Is(err, host.ErrMemory) || !strings.Contains(err.Error(), "reset") || strings.Contains(err.Error(), "memory") {
			t.Errorf("a reset gave %v", err)
		}
	}
	if launches := len(gpu.Record().Launches); launches != 3 {
		t.Errorf("%d launches, want 3: none after the reset", launches)
	}
}

func TestBuffersKeepToTheBudgetAndAreReused(t *testing.T) {
	const size = 200 << 20
	gpu := gputest.Idle(t, 0)
	s := gpu.Open(t)
	hold := func(count, size int) error {
		b := s.Batch(t.Context())
		defer b.Release()
		for range count {
			b.Alloc(size)
		}
		return b.Err()
	}
	for range 10 {
		need.NoError(t, hold(4, size))
	}
	if allocated := gpu.Record().Allocated; allocated > 5*size {
		t.Errorf("four buffers, ten times over, took %d MB", allocated>>20)
	}
	need.NoError(t, hold(4, 2*size)) // fits only once the idle buffers have gone
	if err := hold(11, size); !errors.Is(err, host.ErrMemory) {
		t.Errorf("more than the card has gave %v", err)
	}
	need.NoError(t, hold(8, size))
	if record := gpu.Record(); record.Refused > 0 || record.Peak > gputest.Memory/8*7+4 {
		t.Errorf("%d MB at once, and the driver refused %d buffers", record.Peak>>20, record.Refused)
	}
}

func TestBufferWaitsForTheMemoryOfARunningLaunch(t *testing.T) {
	const size = 400 << 20
	gpu := gputest.Idle(t, 0)
	s := gpu.Open(t)
	full, waiting := s.Batch(t.Context()), s.Batch(t.Context())
	defer waiting.Release()
	for range 4 {
		full.Alloc(size)
	}
	need.NoError(t, full.Err())
	gpu.OnLaunch = func(gputest.Launch) gputest.Outcome {
		time.AfterFunc(50*time.Millisecond, full.Release)
		waiting.Alloc(size)
		return gputest.Done
	}
	need.NoError(t, launch(t, s, 64, 1))
	need.NoError(t, waiting.Err())
}

func TestCopiesDoNotWaitForKernels(t *testing.T) {
	gpu := gputest.Idle(t, 0)
	s := gpu.Open(t)
	gpu.OnLaunch = func(gputest.Launch) gputest.Outcome {
		b := s.Batch(t.Context())
		defer b.Release()
		host.Download(b, host.Upload(b, []float64{1}), []float64{0})
		return gputest.Done
	}
	before := gpu.Record().Copies
	need.NoError(t, launch(t, s, 64, 1))
	if record := gpu.Record(); record.Copies != before+2 || record.CopiesBehindKernels > 0 {
		t.Errorf("%d of %d copies waited for the kernel", record.CopiesBehindKernels, record.Copies-before)
	}
}

func TestEveryPartOfALongLaunchFillsTheGPU(t *testing.T) {
	const items = (4*gputest.Units+1)*64 + 1 // two groups more than the least part
	gpu := gputest.Idle(t, 0)
	s := gpu.Open(t)
	need.NoError(t, launch(t, s, items, 1e9))
	need.NoError(t, launch(t, s, 10*items, 1e9))
	if record := gpu.Record(); len(record.Launches) < 3 || record.Unfilled() > 0 {
		t.Error(record)
	}
}

func TestTwoQueuesGiveTheRightSums(t *testing.T) {
	_, err := gputest.Computing(t).Open(t).Peak(t.Context(), 0)
	need.NoError(t, err)
}
