package krige

import (
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
)

// maxWidth is the widest operator that has a variance.
const maxWidth = 208

// operatorLayout mirrors cl/operator.h.
type operatorLayout struct {
	width, weights, root, driftCorrection, size int
	variance                                    bool
}

func (d *device) operatorLayout(terms int, variance bool) operatorLayout {
	l := operatorLayout{width: indices.RoundUp(d.firstTerm()+terms, 4), variance: variance}
	l.weights = 2 + len(d.drift) + l.width*d.placeSize()
	l.root = l.weights + l.width*d.columns()
	l.size = l.root
	if variance {
		l.driftCorrection = l.root + l.panel(l.width)
		l.size = l.driftCorrection + len(d.drift)*l.width
	}
	return l
}

func (l operatorLayout) panel(row int) int { return row*l.width - row*(row-4)/2 }

// cost is the operations for one vector of targets.
func (d *device) cost(l operatorLayout) int { return l.width*d.termCost() + l.size }

// pack lays out an operator of the host's.
func (d *device) pack(op *operator, l operatorLayout) []float64 {
	reals := append(make([]float64, 0, l.size), op.scale[0], op.offset[0])
	for _, drift := range op.drift {
		reals = append(reals, drift[0])
	}
	for _, p := range op.terms {
		reals = d.appendPlace(reals, p)
	}
	reals = reals[:l.size]
	for column, weights := range op.entryWeights {
		for entry, weight := range weights {
			reals[l.weights+entry*d.columns()+column] = weight
		}
	}
	for row, values := range op.root {
		corner := row / 4 * 4
		for entry := row; entry < len(values); entry++ {
			reals[l.root+l.panel(corner)+4*(entry-corner)+row%4] = values[entry]
		}
	}
	for drift, values := range op.driftCorrection {
		copy(reals[l.driftCorrection+drift*l.width:], values)
	}
	return reals
}

// pieceSize is the most targets of one work-group: enough to hide its start, and few enough to share out the work.
func (d *device) pieceSize(l operatorLayout) int {
	if d.session.Width == 1 {
		return d.program.Group
	}
	return 2 * d.session.Width * max(1, (1<<15)/d.cost(l))
}

func (w *deviceTile) appendPieces(pieces []int32, l operatorLayout, operator, terms, g int) []int32 {
	_, first := w.groups.Starts(g)
	members, size := len(w.groups.Targets(g)), w.pieceSize(l)
	for done := 0; done < members; done += size {
		pieces = append(pieces, int32(operator), int32(terms), first+int32(done), int32(min(size, members-done)))
	}
	return pieces
}

// termsAtOnce cuts a long sum into sections, so that no work-item's loop grows with the data.
func (d *device) termsAtOnce(l operatorLayout) int {
	const mostOperations = 1 << 19
	if l.variance {
		return l.width // which is at most maxWidth
	}
	terms := min(l.width, max(1, mostOperations*l.width/d.cost(l)))
	for terms > 1 && d.session.Device.CutsLoopsShort(d.evaluateTurns(l, terms)) {
		terms /= 2
	}
	return terms
}

func (w *deviceTile) evaluate(b *host.Batch, pieces []int32, operators *host.Buffer, l operatorLayout) {
	d, group, terms := w.device, w.program.Group, w.termsAtOnce(l)
	launch := host.Launch{
		Program: w.program, Kernel: "evaluate", Items: len(pieces) / 4 * group,
		Cost:  w.cost(l) * terms / l.width * w.pieceSize(l) / (group * w.session.Width),
		Turns: d.evaluateTurns(l, terms),
	}
	uploaded := host.Upload(b, pieces)
	for from := 0; from < l.width-d.firstTerm(); from += terms {
		b.Run(launch, append([]any{uploaded, operators, l.size, l.width, from, from + terms, d.columns(), l.variance}, w.modelTile...)...)
	}
}
