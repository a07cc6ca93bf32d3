package host

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/opencl"
	"github.com/krigo/krigo/internal/dev/need"
)

func openBest(t *testing.T) *Session {
	t.Helper()
	devices, err := Choose("opencl")
	need.That(t, err == nil, "an OpenCL device")
	s, err := Open(devices[0], Single)
	need.NoError(t, err)
	t.Cleanup(s.Close)
	return s
}

func buildSource(s *Session, source string) (program *Program, err error) {
	opencl.KeepSignals(func() { program, err = s.build("test.cl", source, Macros{"GROUP": 1}) })
	return program, err
}

const countingKernel = `__kernel void count(int first, __global int *out) {
  int item = first + get_global_id(0);
  out[item] = 3 * item;
}`

// count runs countingKernel, at a cost that cuts its launch into parts, and checks the result.
func count(t *testing.T, s *Session) {
	t.Helper()
	program, err := buildSource(s, countingKernel)
	need.NoError(t, err)
	defer program.release()
	b := s.Batch(t.Context())
	defer b.Release()
	numbers := make([]int32, 1001)
	buffer := Upload(b, numbers)
	b.Run(Launch{Program: program, Kernel: "count", Items: len(numbers), Cost: 1e9}, buffer)
	Download(b, buffer, numbers)
	need.NoError(t, b.Err())
	for item, number := range numbers {
		if int(number) != 3*item {
			t.Fatalf("item %d is %d", item, number)
		}
	}
}

func TestLaunchInPartsCoversEveryItem(t *testing.T) { count(t, openBest(t)) }

func TestFailedBuildShowsTheLog(t *testing.T) {
	_, err := buildSource(openBest(t), "__kernel void broken(__global int *out) { *out = never_declared; }")
	if err == nil || !strings.Contains(err.Error(), "test.cl") || !strings.Contains(err.Error(), "never_declared") {
		t.Errorf("error %v", err)
	}
}

func TestBatchKeepsItsFirstFailure(t *testing.T) {
	s := openBest(t)
	program, err := buildSource(s, countingKernel)
	need.NoError(t, err)
	defer program.release()
	for want, misuse := range map[string]func(*Batch){
		ErrMemory.Error(): func(b *Batch) { b.Alloc(s.Device.MaxBuffer + 1) },
		"no kernel other": func(b *Batch) { b.Run(Launch{Program: program, Kernel: "other", Items: 1}) },
		"argument 1":      func(b *Batch) { b.Run(Launch{Program: program, Kernel: "count", Items: 1}, "text") },
	} {
		b := s.Batch(t.Context())
		misuse(b)
		Download(b, Upload(b, []int32{1}), make([]int32, 1))
		if err := b.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
		b.Release()
	}
}

func TestCancelledBatchDoesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	b := openBest(t).Batch(ctx)
	defer b.Release()
	buffer, numbers := Upload(b, []int32{7}), []int32{0}
	cancel()
	if Download(b, buffer, numbers); !errors.Is(b.Err(), context.Canceled) || numbers[0] != 0 {
		t.Errorf("error %v, and %v came back", b.Err(), numbers)
	}
}
