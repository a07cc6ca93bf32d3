package astpsm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kyroy/kdtree"
	"github.com/kyroy/kdtree/points"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

func timeSearch(b *testing.B, set *stdom.Set, rule Rule, targets *stdom.Targets) {
	index := New(set, rule)
	var groups Groups
	need.NoError(b, index.Search(b.Context(), targets, &groups)) // builds the tree
	for b.Loop() {
		need.NoError(b, index.Search(b.Context(), targets, &groups))
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*targets.Len()), "ns/cell")
}

func BenchmarkSearch(b *testing.B) {
	for _, size := range [][3]int{{57, 16}, {2000, 32}, {10240, 16}, {102400, 32}, {1024000, 32}, {57, 32, 4}, {2000, 32, 4}, {10240, 48, 4}, {102400, 32, 4}} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			set := sampleSet(b, "random", size[0], 0, false)
			const rows, columns = 32, 1000 // a tile of a run
			tile := gridTargets(set, columns, 0, 0.02)
			tile.X, tile.Y = tile.X[500*columns:][:rows*columns], tile.Y[500*columns:][:rows*columns]
			timeSearch(b, set, Rule{Stations: size[1], Sectors: size[2]}, tile)
		})
	}
}

// BenchmarkVolume searches one level among 500 drill holes.
func BenchmarkVolume(b *testing.B) {
	r := rand.New(rand.NewPCG(3, 3))
	o := stdom.Observations{Layers: [][]float64{make([]float64, 500*100)}}
	for hole := range int32(500) {
		x, y, top := 2000*r.Float64(), 2000*r.Float64(), 2*r.Float64()
		for sample := range 100 {
			o.X, o.Y, o.Z, o.ID = append(o.X, x), append(o.Y, y), append(o.Z, top-2*float64(sample)), append(o.ID, hole)
		}
	}
	set := buildSet(b, o)
	targets := gridTargets(set, 100, 0, 20)
	targets.Z = slices.Repeat([]float64{-71}, targets.Len())
	transform := (&model.Structure{Angle: 30, Ratio: 0.6, VerticalRatio: 0.1}).Transform()
	for _, quotas := range [][2]int{{0, 0}, {8, 0}, {0, 4}, {8, 4}} {
		b.Run(fmt.Sprint(quotas), func(b *testing.B) {
			timeSearch(b, set, Rule{Stations: 32, Transform: transform, Sectors: quotas[0], PerStation: quotas[1]}, targets)
		})
	}
}

func BenchmarkNearest(b *testing.B) {
	set := sampleSet(b, "random", 102400, 0, false)
	r := rand.New(rand.NewPCG(2, 2))
	b.Run("own", func(b *testing.B) {
		tree, q := New(set, Rule{}).windows.at(0, nil).tree(), boxtree.Query{Count: 32, Reach: math.Inf(1)}
		for b.Loop() {
			q.Nearest(&tree.Tree, &position{20 * r.Float64(), 20 * r.Float64()})
		}
	})
	b.Run("kyroy", func(b *testing.B) {
		var sites []kdtree.Point
		for i, x := range set.X {
			sites = append(sites, &points.Point2D{X: x, Y: set.Y[i]})
		}
		tree := kdtree.New(sites)
		for b.Loop() {
			tree.KNN(&points.Point2D{X: 20 * r.Float64(), Y: 20 * r.Float64()}, 32)
		}
	})
}
