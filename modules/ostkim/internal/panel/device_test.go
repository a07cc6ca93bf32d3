package panel

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
)

func randomMatrix(r *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return r.NormFloat64() }, m)
	return m
}

func openDevice(t *testing.T, engine enginetest.Engine) *deviceWorkspace {
	t.Helper()
	work, err := newDeviceWorkspace(t.Context(), engine.Session)
	need.NoError(t, err)
	t.Cleanup(work.release)
	return work.(*deviceWorkspace)
}

func TestKernelProductsInTilesAndByEntry(t *testing.T) {
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		d, r := openDevice(t, engine), rand.New(rand.NewPCG(1, 2))
		a, b, c := randomMatrix(r, 3, 9), randomMatrix(r, 9, 5), randomMatrix(r, 5, d.stripWidth()+3)
		want := product(a, product(b, c))
		limits := []int{0}
		if engine.Session.Width == 1 {
			limits = append(limits, math.MaxInt)
		}
		for _, d.fewestTiles = range limits {
			got := mat.NewDense(3, d.stripWidth()+3, nil)
			d.productInto(got, d.left(a), d.product(d.left(b), d.right(c)))
			need.NoError(t, d.err())
			if !mat.EqualApprox(got, want, engine.Tolerance()) {
				t.Errorf("the product differs where it takes %d tiles or more", d.fewestTiles)
			}
		}
	})
}

func TestKernelGapsAddUpOverSections(t *testing.T) {
	const stations, bands, places = 19, 2, 5
	r := rand.New(rand.NewPCG(3, 4))
	weights := randomMatrix(r, bands*stations, places)
	var roots []*gapRoot
	for _, count := range []int{stations, 3, 8} {
		root := &gapRoot{shares: entries(randomMatrix(r, count, bands)), lower: entries(randomMatrix(r, 1, count*(count+1)/2))}
		for _, station := range r.Perm(stations)[:count] {
			root.members = append(root.members, int32(station))
		}
		roots = append(roots, root)
	}
	want, onHost := mat.NewDense(len(roots), places, nil), &goWorkspace{ctx: t.Context()}
	onHost.gapsInto(want, roots, bands, onHost.right(weights))
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		d := openDevice(t, engine)
		for _, d.mostTurns = range []int{1, 80, d.mostTurns} {
			got := mat.NewDense(len(roots), places, nil)
			d.gapsInto(got, roots, bands, d.right(weights))
			need.NoError(t, d.err())
			if !mat.EqualApprox(got, want, engine.Tolerance()) {
				t.Errorf("the sums differ with at most %d turns", d.mostTurns)
			}
		}
	})
}

func TestSectionsOfARootBoundTheLoops(t *testing.T) {
	const rows, bands = 8000, 12
	d := &deviceWorkspace{depth: 8, mostTurns: 1 << 18}
	for first := 0; first < rows; {
		end, terms := d.sectionOfRoot(first, rows, bands)
		if end <= first || terms*(1+bands) > d.mostTurns {
			t.Fatalf("the rows from %d to %d take %d terms", first, end, terms)
		}
		first = end
	}
}
