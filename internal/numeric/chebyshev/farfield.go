package chebyshev

import "github.com/krigo/krigo/internal/numeric/boxtree"

// FarField is the lattices of some boxes of one tree. A slot is one of the tree's points or, after them, a proxy.
type FarField struct {
	Slots int32

	positions []boxtree.Position
	tiers     [][]*Lattice // by how many lattices enclose them
}

// NewFarField has no lattices yet.
func NewFarField(tree *boxtree.Tree) *FarField {
	return &FarField{Slots: int32(len(tree.Positions)), positions: tree.Positions}
}

// Lattice is the proxies of one box.
type Lattice struct {
	From, To int32 // their slots
	Centre   boxtree.Position

	half   boxtree.Position
	orders [4]int
	tier   int

	// What lies within it, and in no smaller lattice.
	lattices []*Lattice
	leaves   []*boxtree.Node
}

// Add gives a box so many proxies along each axis. Enclosing is the smallest lattice around it, or nil.
func (f *FarField) Add(box *boxtree.Box, orders [4]int, enclosing *Lattice) *Lattice {
	l := &Lattice{From: f.Slots, To: f.Slots + int32(Count(orders)), Centre: box.Centre(), orders: orders}
	f.Slots = l.To
	for axis, centre := range l.Centre {
		l.half[axis] = max(box.High[axis]-centre, centre-box.Low[axis])
	}
	if enclosing != nil {
		l.tier = enclosing.tier + 1
		enclosing.lattices = append(enclosing.lattices, l)
	}
	if l.tier == len(f.tiers) {
		f.tiers = append(f.tiers, nil)
	}
	f.tiers[l.tier] = append(f.tiers[l.tier], l)
	return l
}

// Count is the proxies of a lattice of these orders.
func Count(orders [4]int) int { return orders[0] * orders[1] * orders[2] * orders[3] }

// Cover lets the lattice stand in for the points of a node that has no smaller one. A nil Lattice does nothing.
func (l *Lattice) Cover(leaf *boxtree.Node) {
	if l != nil {
		l.leaves = append(l.leaves, leaf)
	}
}

// Offsets yields the slot of each proxy, and its step from the Centre. The first axis runs fastest.
func (l *Lattice) Offsets(yield func(slot int32, offset boxtree.Position) bool) {
	slot := l.From
	for _, t := range Of(l.orders[3]).Roots {
		for _, z := range Of(l.orders[2]).Roots {
			for _, y := range Of(l.orders[1]).Roots {
				for _, x := range Of(l.orders[0]).Roots {
					if !yield(slot, boxtree.Position{x * l.half[0], y * l.half[1], z * l.half[2], t * l.half[3]}) {
						return
					}
					slot++
				}
			}
		}
	}
}

// basis sets the Lagrange polynomials along an axis, at a step from the Centre. A side of length 0 has order 1.
func (l *Lattice) basis(values []float64, axis int, offset float64) {
	Of(l.orders[axis]).At(offset/l.half[axis], values)
}
