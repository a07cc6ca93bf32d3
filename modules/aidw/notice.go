package aidw

// Notices returns what the user should know of how the Options were applied to the observations.
func (p *Interpolator) Notices() []string { return p.notices }

func (p *Interpolator) note(notice string) { p.notices = append(p.notices, notice) }

func (p *Interpolator) noteDegenerateData() {
	if p.set.Len() < p.options.K {
		p.note(NoticeFewerThanK)
	}
	switch {
	case p.region.dimensions == 1 && p.set.Len() > 1:
		p.note(NoticeOnALine)
	case p.region.dimensions == 2 && p.set.Z != nil:
		p.note(NoticeInAPlane)
	}
}

// The texts of [Interpolator.Notices]: how the options were applied to the observations.
const (
	NoticeStrayCoordinates = "a few observations lie over 10^10 times further out than the rest are spread, which blurs the distances among the rest; check the coordinates for a stand-in for missing values"
	NoticeVariantUnused    = "the kernel, layout and search select OpenCL kernels; the Go engine computes the same values in its own way"
	NoticeFewerThanK       = "there are fewer observations than k, so the powers come from all of them"
	NoticeOnALine          = "the observations lie on one line and enclose no area, so the powers come from their spacing along it"
	NoticeInAPlane         = "the observations lie in one plane and enclose no volume, so the powers come from their spacing in it"
)
