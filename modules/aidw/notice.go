package aidw

import "github.com/krigo/krigo/internal/idwnotice"

// Notices returns what the user should know of how the Options were applied to the observations.
func (p *Interpolator) Notices() []string { return p.notices }

func (p *Interpolator) note(notice string) { p.notices = append(p.notices, notice) }

func (p *Interpolator) noteDegenerateData() {
	if p.set.Len() < p.options.K {
		p.note(idwnotice.FewerThanK)
	}
	switch {
	case p.region.dimensions == 1 && p.set.Len() > 1:
		p.note(idwnotice.OnALine)
	case p.region.dimensions == 2 && p.set.Z != nil:
		p.note(idwnotice.InAPlane)
	}
}
