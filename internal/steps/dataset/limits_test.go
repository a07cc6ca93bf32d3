package dataset

import (
	"errors"
	"strings"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/read/input"
)

func TestRowsBeyondTheMemoryAreRefusedWithACure(t *testing.T) {
	if err := checkMemory(10_000_000, 4<<30); err != nil {
		t.Error(err)
	}
	if err := checkMemory(10_000_000, 1<<30); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "2.5 GB of memory, and there are 1.1 GB") {
		t.Errorf("error %v", err)
	}
}

func TestAVolumeInDegreesIsWarnedOfOnlyWhereItsMapDistorts(t *testing.T) {
	// On the equator 60 degrees from the middle, a / sin a is 1.209.
	for longitude, want := range map[float64]string{5: "", 60: "by up to 21%"} {
		rows := &input.Data{
			X: []float64{-longitude, longitude}, Y: []float64{0, 0}, Z: []float64{0, -10}, Geographic: true,
			Layers: []input.Column{{Name: "salinity", Values: []float64{35, 36}}},
		}
		log := notes.New(notes.Listener{})
		_, err := Read(t.Context(), &config.Job{}, rows, log)
		if got := strings.Join(log.Warnings(), ""); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("at %g degrees: %q, error %v", longitude, got, err)
		}
	}
}
