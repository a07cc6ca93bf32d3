package vecchia

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// CoarseToFine returns a path through the positions on which every beginning is spread about evenly, as in a
// maximin order. Each box of a tree puts forward the point nearest its centre, unless a larger box took one of its
// points, and larger boxes go first.
func CoarseToFine(positions []boxtree.Position) []int32 {
	if len(positions) == 0 {
		return nil
	}
	const leafSize = 8
	r := ranking{tree: boxtree.New(positions, leafSize), levels: make([]uint8, len(positions))}
	root := &r.tree.Nodes[0]
	r.diagonal = root.Diagonal()
	r.visit(root, r.takeCentre(root, r.diagonal))
	byLevel, starts := indices.ByKey(r.levels, math.MaxUint8+1)
	path := indices.Pick(r.tree.Order, byLevel)
	for level, start := range starts[:len(starts)-1] {
		shuffleLocally(path[start:starts[level+1]])
	}
	return path
}

// shuffleLocally mixes points that are in a tree's order. In that order each would have to wait for the one before
// it, which leaves a GPU idle. Mixing only within runs keeps a point's neighbours in a CPU's cache.
func shuffleLocally(points []int32) {
	const runLength = 2048
	source := rand.NewPCG(1, uint64(len(points)))
	for run := range slices.Chunk(points, runLength) {
		// rand.Shuffle may change between versions of Go, and a seed's realisations must not.
		for i := range run {
			j := source.Uint64() % uint64(i+1)
			run[i], run[j] = run[j], run[i]
		}
	}
}

type ranking struct {
	tree     *boxtree.Tree
	diagonal float64
	levels   []uint8   // by point: the half octaves from the diagonal down to its scale
	apart    []float64 // within a leaf: the squared distance to the points taken so far
}

func (r *ranking) rank(point int32, scale float64) {
	r.levels[point] = math.MaxUint8
	if scale > 0 {
		r.levels[point] = uint8(min(max(2*math.Log2(r.diagonal/scale), 0), math.MaxUint8))
	}
}

// takeCentre ranks the point nearest a node's centre, and returns it.
func (r *ranking) takeCentre(n *boxtree.Node, scale float64) (nearest int32) {
	centre, least := n.Centre(), math.Inf(1)
	for i := n.From; i < n.To; i++ {
		if d := centre.Squared(&r.tree.Positions[i]); d < least {
			nearest, least = i, d
		}
	}
	r.rank(nearest, scale)
	return nearest
}

// visit ranks a node's points, of which one is taken already.
func (r *ranking) visit(n *boxtree.Node, taken int32) {
	if n.IsLeaf() {
		r.visitLeaf(n, taken)
		return
	}
	with, without := &r.tree.Nodes[n.Left], &r.tree.Nodes[n.Right]
	if taken >= with.To {
		with, without = without, with
	}
	r.visit(with, taken)
	r.visit(without, r.takeCentre(without, n.Diagonal()/2))
}

// visitLeaf takes, again and again, the point furthest from those taken.
func (r *ranking) visitLeaf(n *boxtree.Node, taken int32) {
	positions := r.tree.Positions[n.From:n.To]
	r.apart = slices.Grow(r.apart[:0], len(positions))[:len(positions)]
	for i := range r.apart {
		r.apart[i] = math.Inf(1)
	}
	latest := int(taken - n.From)
	for range len(positions) - 1 {
		r.apart[latest] = -1
		furthest := latest
		for i := range positions {
			r.apart[i] = min(r.apart[i], positions[i].Squared(&positions[latest]))
			if r.apart[i] > r.apart[furthest] {
				furthest = i
			}
		}
		latest = furthest
		r.rank(n.From+int32(latest), math.Sqrt(r.apart[latest]))
	}
}
