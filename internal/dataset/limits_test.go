package dataset

import (
	"errors"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/fault"
)

func TestRowsBeyondTheMemoryAreRefusedWithACure(t *testing.T) {
	if err := checkMemory(10_000_000, 4<<30); err != nil {
		t.Error(err)
	}
	if err := checkMemory(10_000_000, 1<<30); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "2.5 GB of memory, and there are 1.1 GB") {
		t.Errorf("error %v", err)
	}
}
