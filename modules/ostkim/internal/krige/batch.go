package krige

import (
	"maps"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// semivarianceCost is about the operations of one evaluation.
const semivarianceCost = 30

// termCost is the same from a target.
func (k *Kriger) termCost() int {
	return variogram.BlockPoints(k.blockDimensions()) * semivarianceCost
}

// laneOrder is the small groups of a tile in the order of their lanes, on the device.
type laneOrder struct {
	order                                   []int32
	groups, times, neighbours, conditioning *host.Buffer
}

// predictSmall solves the groups with few targets directly, and reduces the others to operators.
func (w *deviceTile) predictSmall(groups []int32) error {
	if len(groups) == 0 {
		return nil
	}
	order, direct := w.arrange(groups)
	entries, times := make([]int32, 0, 4*len(order)), []float64(nil)
	for _, g := range order {
		firstNeighbour, firstMember := w.groups.Starts(int(g))
		entries = append(entries, firstNeighbour, int32(w.sizeOf(g)), firstMember, int32(len(w.groups.Targets(int(g)))))
		if w.device.set.Timed {
			times = append(times, w.timeOf(int(g)))
		}
	}
	b := w.batch
	neighbours, _ := w.groups.Lists()
	l := &laneOrder{order, host.Upload(b, entries), b.Wides(times), host.Upload(b, neighbours), b.Alloc(2 * len(order) * w.session.RealSize())}
	for begin := 0; begin < len(order) && b.Err() == nil; {
		end := len(order)
		if begin < direct {
			end = direct
		}
		var err error
		if begin, err = w.solve(l, begin, end, begin >= direct); err != nil {
			return err
		}
	}
	measures := make([]float64, 2*len(order))
	b.ReadReals(l.conditioning, measures)
	for i, g := range order {
		w.verdict[g] = conditioning{measures[2*i], measures[2*i+1]}.verdict(w.session.Precision)
		if w.verdict[g] == singular && w.device.set.Noise != nil {
			w.verdict[g] = unsolved // a large error in the reference may be to blame, and the host chooses a better one
		}
	}
	return b.Err()
}

const smallGroup = 8 // work-items

// areFew reports whether so many systems, one a work-item, would leave most of a GPU idle.
func (d *device) areFew(systems int) bool {
	return d.session.Device.Kind != host.CPU && systems < smallGroup*d.session.Device.Units
}

// solverFor makes a GPU's work-groups smaller where the systems are too few to give each unit a whole one, so that they
// spread over the units and their caches. Each size costs a compile, so there are only three.
func (d *device) solverFor(systems int) (*host.Program, error) {
	if d.session.Device.Kind == host.CPU || systems >= d.program.Group*d.session.Device.Units {
		return d.program, nil
	}
	macros := maps.Clone(d.macros)
	macros["GROUP"] = min(smallGroup, d.program.Group)
	if d.areFew(systems) {
		macros["GROUP"] = 1
	}
	return d.session.Program("kriging.cl", macros)
}

// sizeOf counts the reference too.
func (w *deviceTile) sizeOf(g int32) int {
	return len(w.groups.Observations(int(g))) + w.device.knownMeans()
}

// arrange puts the direct groups first, and counts them. Lanes wait for the slowest, so like goes with like.
func (w *deviceTile) arrange(groups []int32) (order []int32, direct int) {
	const memberClasses = 64
	keys, largest := make([]int32, len(groups)), 0
	for _, g := range groups {
		largest = max(largest, w.sizeOf(g))
	}
	classes := (largest/4 + 1) * memberClasses
	for i, g := range groups {
		members := len(w.groups.Targets(int(g)))
		class := min(members, memberClasses/2+members/8, memberClasses-1)
		key := classes - 1 - w.sizeOf(g)/4*memberClasses - class
		// Where systems are few, operators move all the work on targets into a launch that fills the device.
		if w.worthOperator(int(g), members) || w.areFew(len(groups)) && w.canBeOperator(int(g)) {
			key += classes
		} else {
			direct++
		}
		keys[i] = int32(key)
	}
	order, _ = indices.ByKey(keys, 2*classes)
	return indices.Pick(groups, order), direct
}

func (t *tile) canBeOperator(g int) bool {
	return !t.options.Variance || t.firstTerm()+t.countTerms(t.groups.Observations(g)) <= maxWidth
}

func (t *tile) worthOperator(g, members int) bool {
	if members < 16 && (t.options.Variance || !t.set.Timed || t.device.session.Width == 1) {
		return false
	}
	observations := t.groups.Observations(g)
	entries := t.firstTerm() + t.countTerms(observations)
	switch {
	case !t.options.Variance:
		return members > 4*t.device.session.Width || entries < len(observations)
	case entries < len(observations):
		return entries <= maxWidth && members > entries
	}
	return entries <= maxWidth && members > 4*entries
}

// solve runs as many of the systems [begin, end) as fit one launch, and returns where it stopped.
func (w *deviceTile) solve(l *laneOrder, begin, end int, reduce bool) (int, error) {
	d, lanes := w.device, w.session.Width
	observations := w.sizeOf(l.order[begin])/4*4 + 3 // no later system has more
	if smaller := slices.IndexFunc(l.order[begin:end], func(g int32) bool { return 4*w.sizeOf(g)+64 < observations }); smaller > 0 {
		end = begin + smaller
	}
	rows, sides, layout := indices.RoundUp(observations-1+len(d.drift), 4), 4, operatorLayout{}
	sidesSolved, terms := len(w.groups.Targets(int(l.order[begin]))), []int(nil)
	if reduce {
		for _, g := range l.order[begin:end] {
			terms = append(terms, d.countTerms(w.groups.Observations(int(g))))
		}
		layout = d.operatorLayout(slices.Max(terms), d.options.Variance)
		end = min(end, begin+max(1, w.budget/(layout.size*w.session.RealSize())))
		sidesSolved = layout.width
		if layout.variance {
			sides = layout.width + 1
		}
	}
	slots := (rows+1)*(d.placeSize()+7+len(d.drift)+d.columns()) + rows*(rows+1)/2 + sides*rows
	cost := rows * ((rows/2+semivarianceCost)*(rows/2+d.columns()) + sidesSolved*(rows/2+d.termCost()))
	bytes := slots * lanes * w.session.RealSize()
	packs, items := d.itemsFor(indices.CeilDiv(end-begin, lanes), bytes, cost, w.budget)
	end = min(end, begin+packs*lanes)
	solver, err := d.solverFor(items)
	if err != nil {
		return 0, err
	}

	b := w.batch.Nested()
	defer b.Release()
	operators := b.Alloc((end - begin) * layout.size * w.session.RealSize())
	launch := host.Launch{Program: solver, Kernel: "solve", Items: items, Cost: cost * indices.CeilDiv(packs, items)}
	b.Run(launch, append([]any{
		items, begin, end, l.groups, l.times, l.neighbours, d.stations, d.records, len(d.layers), d.columns(), d.options.Variance,
		b.Alloc(indices.RoundUp(items, solver.Group) * bytes), slots, operators, layout.size, layout.width, l.conditioning,
	}, w.modelTile...)...)
	if reduce {
		var pieces []int32
		for i, g := range l.order[begin:end] {
			pieces = w.appendPieces(pieces, layout, i, terms[i], int(g))
		}
		w.evaluate(b, pieces, operators, layout)
	}
	return end, nil
}
