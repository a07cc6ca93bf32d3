package spool

import (
	"os"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestNumbersComeBackAndNoFileStays(t *testing.T) {
	for _, length := range []int{10, mostInMemory + 1} {
		folder := t.TempDir()
		s, err := New(folder, length)
		need.NoError(t, err)
		need.NoError(t, s.Write(length-2, []float64{3, 4}))
		need.NoError(t, s.Write(length-4, []float64{1, 2}))
		got := make([]float64, 3)
		need.NoError(t, s.Read(length-3, got))
		s.Close()
		if left, _ := os.ReadDir(folder); !slices.Equal(got, []float64{2, 3, 4}) || len(left) > 0 {
			t.Errorf("%v came back, and %v is left", got, left)
		}
	}
}
