package method

import (
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// A tile holds at most tileTargets, and fewer where each is costly or has many values.
const (
	tileTargets  = 1 << 17
	tileValues   = 1 << 19
	tileCost     = 2e10 // operations: about half a second, and enough targets to fill a GPU
	fewestInTile = 1 << 12
)

// tileShape takes the operations that one target costs, and the neighbourhood of the first part.
func (s *Setting) tileShape(places, sheets int, cost float64, rule astpsm.Rule, set *stdom.Set) tile.Shape {
	most := tileTargets
	if sheets >= 16 {
		most *= 2 // with many times, fewer launches outweigh the memory to set up
	}
	size := min(most, max(fewestInTile, min(tileValues/len(s.Outputs), int(tileCost/cost))))
	if !takesAll(rule, set) && set.Len() > places/256 {
		// Few targets then share a neighbourhood, and each is listed.
		listed := 1 << 20
		if len(set.X) <= places/256 {
			listed *= 16 // with few stations the cells of a map do share them; only points with their own times do not
		}
		size = min(size, max(fewestInTile, listed/typicalNeighbours(rule, set)))
	}
	return tile.Shape{Places: size, Times: 1}
}

// typicalStations counts those that serve a target.
func typicalStations(rule astpsm.Rule, set *stdom.Set) float64 {
	return float64(min(typicalNeighbours(rule, set), len(set.X)))
}

// panelTileShape gives a tile many times, since their maps are one matrix product. Outputs are written time by
// time, so all the places of those times are held at once.
func (s *Setting) panelTileShape(places, sheets int, set *stdom.Set) tile.Shape {
	const heldValues, mostTimes, tilePairs = 1 << 24, 256, 1 << 24
	most := max(1, min(mostTimes, heldValues/(max(1, places)*len(s.Outputs))))
	batches := (sheets + most - 1) / most
	times := (sheets + batches - 1) / batches
	size := min(tileTargets, 2*tileValues/(times*len(s.Outputs)), tilePairs/len(set.X))
	return tile.Shape{Places: max(fewestInTile/2, size), Times: times}
}
