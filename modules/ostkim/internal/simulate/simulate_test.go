package simulate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/internal/numeric/vecchia"
	"github.com/krigo/krigo/model"
)

// The known answers of Salmon, Moraes, Dror and Shaw's Random123.
func TestThreefryGivesThePublishedBits(t *testing.T) {
	for _, c := range [][6]uint32{
		{0, 0, 0, 0, 0x6b200159, 0x99ba4efe},
		{0x13198a2e, 0x03707344, 0x243f6a88, 0x85a308d3, 0xc4923a9c, 0x483df7a0},
	} {
		if a, b := threefry([2]uint32{c[0], c[1]}, c[2], c[3]); a != c[4] || b != c[5] {
			t.Errorf("%x gives %x and %x", c, a, b)
		}
	}
}

func TestKernelSweepsAsTheGoEngineDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	places := func(n int) Places {
		p := Places{Drift: make([][]float64, 1)}
		for range n {
			p.At, p.Drift[0] = append(p.At, variogram.Lag{r.Float64(), r.Float64()}), append(p.Drift[0], r.Float64())
		}
		return p
	}
	m := model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Exponential, Nugget: 1, PSill: 9, Range: 0.5}}}
	field := &Field{Variogram: variogram.Compile(&m), Axes: 2, Data: places(4), Targets: places(21), Numbers: indices.Below(21), Neighbours: 5}
	draw := func(t *testing.T, session *host.Session, count int) (all []float64) {
		sampler, err := New(t.Context(), session, field)
		need.NoError(t, err)
		defer sampler.Close()
		draws, err := sampler.Draw(t.Context(), Stream{Seed: 5, Layer: 1}, 32, count, nil)
		need.NoError(t, err)
		defer draws.Close()
		for row := range sampler.Path {
			all = append(all, make([]float64, count)...)
			draws.Row(row, all[row*count:])
		}
		return all
	}
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		for _, count := range []int{1, 17} {
			gstat.Agree(t, "the errors", draw(t, engine.Session, count), draw(t, nil, count), engine.Tolerance())
		}
	})
}

func TestAPathHasFewWavesThatWaitForTheirNeighbours(t *testing.T) {
	var cells []boxtree.Position
	for i := range 200 * 200 {
		cells = append(cells, boxtree.Position{float64(i % 200), float64(i / 200)})
	}
	graph, err := vecchia.Predecessors(t.Context(), indices.Pick(cells, vecchia.CoarseToFine(cells)), 1, 32)
	need.NoError(t, err)
	order, starts := waves(graph)
	if len(starts) > 800 {
		t.Errorf("%d waves", len(starts)-1)
	}
	drawn := make([]bool, len(cells))
	drawn[0] = true
	for i, first := range starts[:len(starts)-1] {
		wave := order[first:starts[i+1]]
		for _, row := range wave {
			if slices.ContainsFunc(graph.Row(int(row)), func(point int32) bool { return !drawn[point] }) {
				t.Fatalf("row %d comes too soon", row)
			}
		}
		for _, row := range wave {
			drawn[graph.First+int(row)] = true
		}
	}
	if slices.Contains(drawn, false) {
		t.Error("a row is in no wave")
	}
}
