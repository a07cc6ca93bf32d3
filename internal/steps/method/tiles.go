package method

import (
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// A tile holds at most tileTargets, and fewer where each is costly or has many values.
const (
	TileTargets  = 1 << 17
	TileValues   = 1 << 19
	tileCost     = 2e10 // operations: about half a second, and enough targets to fill a GPU
	fewestInTile = 1 << 12
)

// TileShapeFor takes the operations that one target costs, and the neighbourhood of the first part.
func (s *Setting) TileShapeFor(places, sheets int, cost float64, rule astpsm.Rule, set *stdom.Set) tile.Shape {
	most := TileTargets
	if sheets >= 16 {
		most *= 2 // with many times, fewer launches outweigh the memory to set up
	}
	size := min(most, max(fewestInTile, min(TileValues/len(s.Outputs), int(tileCost/cost))))
	if !TakesAll(rule, set) && set.Len() > places/256 {
		// Few targets then share a neighbourhood, and each is listed.
		listed := 1 << 20
		if len(set.X) <= places/256 {
			listed *= 16 // with few stations the cells of a map do share them; only points with their own times do not
		}
		size = min(size, max(fewestInTile, listed/TypicalNeighbours(rule, set)))
	}
	return tile.Shape{Places: size, Times: 1}
}

// TypicalStations counts those that serve a target.
func TypicalStations(rule astpsm.Rule, set *stdom.Set) float64 {
	return float64(min(TypicalNeighbours(rule, set), len(set.X)))
}

// PanelTileShape gives a tile many times, since their maps are one matrix product. Outputs are written time by
// time, so all the places of those times are held at once.
func (s *Setting) PanelTileShape(places, sheets int, set *stdom.Set) tile.Shape {
	const heldValues, mostTimes, tilePairs = 1 << 24, 256, 1 << 24
	most := max(1, min(mostTimes, heldValues/(max(1, places)*len(s.Outputs))))
	batches := (sheets + most - 1) / most
	times := (sheets + batches - 1) / batches
	size := min(TileTargets, 2*TileValues/(times*len(s.Outputs)), tilePairs/len(set.X))
	return tile.Shape{Places: max(fewestInTile/2, size), Times: times}
}

// Reading this many observations leaves enough garbage to hold their tree. Collecting it first lowers the peak.
const ManyObservations = 1 << 19
