package krigo

import (
	"math"
	"strconv"

	"github.com/krigo/krigo/internal/spelling"
)

func (s *study) layerList(layers []int) string {
	var names []string
	for _, layer := range layers {
		names = append(names, s.data.Layers[layer].Name)
	}
	return spelling.List(names)
}

// numberText is the shortest text that reads back the same, and empty for NaN.
func numberText(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return ""
	case size != 0 && (size < 1e-5 || size >= 1e15):
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}
