package scatter

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
)

type direction bool

const (
	upward   direction = true  // weights go from points to proxies
	downward direction = false // sums go from proxies to points
)

// pass carries columns of one number a slot through the tiers. Each step adds to what is there.
func (c *cloud) pass(ctx context.Context, way direction, columns [][]float64) error {
	for i := range c.tiers {
		tier := c.tiers[i]
		if way == upward {
			tier = c.tiers[len(c.tiers)-1-i]
		}
		err := parallel.Chunks(ctx, len(tier), 1+len(tier)/64, func(from, to int) {
			t := transfer{way: way, columns: columns}
			for _, whole := range tier[from:to] {
				for _, part := range whole.parts {
					if part.isLeaf() {
						t.withPoints(whole, part, c.tree.Positions)
					} else {
						t.withProxies(whole, part)
					}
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
	way     direction
	columns [][]float64
	a, b    []float64 // working memory
}

func (t *transfer) withPoints(whole, part *cluster, positions []boxtree.Position) {
	var first, other [chebyshev.MaxOrder]float64
	width := whole.orders[0]
	t.a = indices.Resized(t.a, whole.size()/width)
	for point := part.From; point < part.To; point++ {
		whole.basis(first[:], 0, positions[point][0])
		rows := append(t.a[:0], 1) // the products of the bases of the other axes
		for axis := 1; axis < len(whole.orders); axis++ {
			whole.basis(other[:], axis, positions[point][axis])
			count := len(rows)
			rows = rows[:count*whole.orders[axis]]
			for k := len(rows)/count - 1; k >= 0; k-- {
				for i, product := range rows[:count] {
					rows[k*count+i] = product * other[k]
				}
			}
		}
		for _, column := range t.columns {
			proxies := column[whole.slots.from:whole.slots.to]
			if t.way == upward {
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
func (t *transfer) withProxies(whole, part *cluster) {
	var shares [4][chebyshev.MaxOrder][chebyshev.MaxOrder]float64 // by axis, proxy of the part, and proxy of the whole
	for axis, order := range part.orders {
		for i, root := range chebyshev.Of(order).Roots {
			whole.basis(shares[axis][i][:], axis, part.Low[axis]+part.Half(axis)*(1+root))
		}
	}
	from, to := part, whole
	if t.way == downward {
		from, to = whole, part
	}
	for _, column := range t.columns {
		t.a = append(t.a[:0], column[from.slots.from:from.slots.to]...)
		for axis, before := range from.orders {
			// The axis that is done moves to the slowest place, so the next is always the fastest.
			after, rows := to.orders[axis], len(t.a)/before
			t.b = indices.Resized(t.b, rows*after)
			for k := range after {
				line := shares[axis][k]
				if t.way == upward {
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
		floats.Add(column[to.slots.from:to.slots.to], t.a)
	}
}
