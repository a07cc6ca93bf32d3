package host

import (
	"context"
	"fmt"
	"math"
	"time"
)

// Peak measures the device's multiply-adds per second for about the given time, and checks their result.
func (s *Session) Peak(ctx context.Context, duration time.Duration) (float64, error) {
	program, err := s.Program("peak.cl", nil)
	if err != nil {
		return 0, err
	}
	const chains, factor = 12, 0.5
	items := s.Device.Units * s.Group * 8
	b := s.Batch(ctx)
	defer b.Release()
	sums := make([]float64, items*s.Width)
	buffer := b.Alloc(len(sums) * s.RealSize())
	var best float64
	for steps, begun := 64, time.Now(); best == 0 || time.Since(begun) < duration; {
		start := time.Now()
		b.Run(Launch{Program: program, Kernel: "peak", Items: items}, items, steps, factor, buffer)
		took := time.Since(start)
		if b.ReadReals(buffer, sums); b.Err() != nil {
			return 0, b.Err()
		}
		for _, sum := range sums {
			if want := chains / (1 - factor); !(math.Abs(sum-want) < 1e-4) {
				return 0, fmt.Errorf("%s: a sum of %g came out as %g; update the driver or use another device", s.Device.Name, want, sum)
			}
		}
		best = max(best, float64(len(sums)*chains)*float64(steps)/took.Seconds())
		if took < 20*time.Millisecond {
			steps *= 2
		}
	}
	return best, nil
}
