package aidw

// Notice is something that the user should know of how the Options were applied to the observations.
type Notice string

// The notices.
const (
	StrayCoordinates Notice = "a few observations lie over 10^10 times further out than the rest are spread, which blurs the distances among the rest; check the coordinates for a stand-in for missing values"
	VariantUnused    Notice = "the kernel, layout and search select OpenCL kernels; the Go engine computes the same values in its own way"
	FewerThanK       Notice = "there are fewer observations than k, so the powers come from all of them"
	OnALine          Notice = "the observations lie on one line and enclose no area, so the powers come from their spacing along it"
	InAPlane         Notice = "the observations lie in one plane and enclose no volume, so the powers come from their spacing in it"
)

// Notices returns the text of each Notice that applies.
func (p *Interpolator) Notices() []string { return p.notices }

func (p *Interpolator) note(notice Notice) { p.notices = append(p.notices, string(notice)) }

func (p *Interpolator) noteDegenerateData() {
	if p.set.Len() < p.options.K {
		p.note(FewerThanK)
	}
	switch {
	case p.region.dimensions == 1 && p.set.Len() > 1:
		p.note(OnALine)
	case p.region.dimensions == 2 && p.set.Z != nil:
		p.note(InAPlane)
	}
}
