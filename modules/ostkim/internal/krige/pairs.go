package krige

import "github.com/krigo/krigo/internal/base/indices"

// pairTable keeps the semivariances among the latest neighbourhood's observations. The next one usually differs in
// only one or two, so most of its matrix is already known. A kept value is bit for bit what would be computed.
type pairTable struct {
	// By slot.
	observations []int32
	places       []lag
	used         []bool
	gammas       []float64 // a square

	hints [1 << hintBits]int16 // by the hash of an observation: the slot that it last had
	slots []int                // of each observation of the latest system
	fresh []int                // those of its observations that had none
}

const hintBits = 12

func (p *pairTable) hint(observation int32) *int16 {
	const goldenRatio = 0x9e3779b9
	return &p.hints[uint32(observation)*goldenRatio>>(32-hintBits)]
}

func (p *pairTable) row(slot int) []float64 { return p.gammas[slot*len(p.places):][:len(p.places)] }

// fill sets a loaded system's toReference and the increments' part of its matrix.
func (p *pairTable) fill(s *system) {
	p.update(s)
	ofReference := p.row(p.slots[0])
	for i, slot := range p.slots {
		s.toReference[i] = ofReference[slot]
	}
	s.completeToReference()
	s.Allocate(s.size())
	slots, toReference := p.slots[1:], s.toReference[1:]
	for i, row := range s.Rows[:s.Positive] {
		gammas, own := p.row(slots[i]), toReference[i]
		slots, toReference := slots[:len(row)], toReference[:len(row)]
		for j := range row {
			row[j] = own + toReference[j] - gammas[slots[j]]
		}
	}
}

// update gives each observation of the system a slot.
func (p *pairTable) update(s *system) {
	n := len(s.observations)
	p.slots, p.fresh = indices.Resized(p.slots, n), p.fresh[:0]
	clear(p.used)
	for i, o := range s.observations {
		if slot := int(*p.hint(o)); slot < len(p.observations) && p.observations[slot] == o {
			p.slots[i], p.used[slot] = slot, true
		} else {
			p.fresh = append(p.fresh, i)
		}
	}
	if n > len(p.places) || 2*len(p.fresh)*len(p.places) > n*n {
		p.restart(s)
		return
	}
	slot := 0
	for _, i := range p.fresh {
		for p.used[slot] {
			slot++
		}
		p.admit(s, i, slot, len(p.places))
	}
}

// restart computes just the triangle, which is cheaper than many whole rows.
func (p *pairTable) restart(s *system) {
	n := len(s.observations)
	p.observations, p.places, p.used, p.gammas = indices.Resized(p.observations, n), indices.Resized(p.places, n), indices.Resized(p.used, n), indices.Resized(p.gammas, n*n)
	for i := range n {
		p.admit(s, i, i, i+1)
	}
}

// admit puts observation i of the system in a slot, and computes its semivariances to the first count slots.
func (p *pairTable) admit(s *system, i, slot, count int) {
	p.slots[i], p.used[slot] = slot, true
	p.observations[slot], p.places[slot] = s.observations[i], s.places[i]
	*p.hint(s.observations[i]) = int16(slot)
	row := p.row(slot)[:count]
	s.variogram.Row(row, &p.places[slot], p.places[:count])
	for other, gamma := range row {
		p.gammas[other*len(p.places)+slot] = gamma
	}
}
