package chebyshev

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// Direction is the way of a [FarField.Pass].
type Direction bool

// The directions.
const (
	Upward   Direction = true  // weights go from points to proxies
	Downward Direction = false // sums go from proxies to points
)

// Pass carries columns of one number a slot through the tiers. Each step adds to what is there.
func (f *FarField) Pass(ctx context.Context, way Direction, columns [][]float64) error {
	for i := range f.tiers {
		tier := f.tiers[i]
		if way == Upward {
			tier = f.tiers[len(f.tiers)-1-i]
		}
		err := parallel.Chunks(ctx, len(tier), 1+len(tier)/64, func(from, to int) {
			t := transfer{way: way, columns: columns}
			for _, whole := range tier[from:to] {
				for _, leaf := range whole.leaves {
					t.withPoints(whole, leaf, f.positions)
				}
				for _, part := range whole.lattices {
					t.withProxies(whole, part)
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// transfer moves numbers between a lattice and one of its parts.
type transfer struct {
	way     Direction
	columns [][]float64
	a, b    []float64 // working memory
}

func (t *transfer) withPoints(whole *Lattice, leaf *boxtree.Node, positions []boxtree.Position) {
	var first, other [MaxOrder]float64
	width := whole.orders[0]
	t.a = indices.Resized(t.a, Count(whole.orders)/width)
	for point := leaf.From; point < leaf.To; point++ {
		whole.basis(first[:], 0, positions[point][0]-whole.Centre[0])
		rows := append(t.a[:0], 1) // the products of the bases of the other axes
		for axis := 1; axis < len(whole.orders); axis++ {
			if whole.orders[axis] == 1 {
				continue
			}
			whole.basis(other[:], axis, positions[point][axis]-whole.Centre[axis])
			count := len(rows)
			rows = rows[:count*whole.orders[axis]]
			for k := len(rows)/count - 1; k >= 0; k-- {
				for i, product := range rows[:count] {
					rows[k*count+i] = product * other[k]
				}
			}
		}
		for _, column := range t.columns {
			proxies := column[whole.From:whole.To]
			if t.way == Upward {
				spread(proxies, first[:width], rows, column[point])
			} else {
				column[point] += interpolate(proxies, first[:width], rows)
			}
		}
	}
}

func spread(proxies, first, rows []float64, weight float64) {
	for k, share := range rows {
		row := proxies[k*len(first):][:len(first)]
		share *= weight
		for i, v := range first {
			row[i] += share * v
		}
	}
}

func interpolate(proxies, first, rows []float64) (value float64) {
	for k, share := range rows {
		row := proxies[k*len(first):][:len(first)]
		var sum float64
		for i, v := range first {
			sum += row[i] * v
		}
		value += share * sum
	}
	return value
}

// withProxies goes from lattice to lattice an axis at a time.
func (t *transfer) withProxies(whole, part *Lattice) {
	var shares [4][MaxOrder][MaxOrder]float64 // by axis, proxy of the part, and proxy of the whole
	for axis, order := range part.orders {
		for i, root := range Of(order).Roots {
			whole.basis(shares[axis][i][:], axis, part.Centre[axis]-whole.Centre[axis]+part.half[axis]*root)
		}
	}
	from, to := part, whole
	if t.way == Downward {
		from, to = whole, part
	}
	for _, column := range t.columns {
		t.a = append(t.a[:0], column[from.From:from.To]...)
		for axis, before := range from.orders {
			// The axis that is done moves to the slowest place, so the next is always the fastest.
			after, rows := to.orders[axis], len(t.a)/before
			t.b = indices.Resized(t.b, rows*after)
			for k := range after {
				line := shares[axis][k]
				if t.way == Upward {
					for i := range before {
						line[i] = shares[axis][i][k]
					}
				}
				for row := range rows {
					var sum float64
					for i, v := range t.a[row*before:][:before] {
						sum += v * line[i]
					}
					t.b[k*rows+row] = sum
				}
			}
			t.a, t.b = t.b, t.a
		}
		floats.Add(column[to.From:to.To], t.a)
	}
}
