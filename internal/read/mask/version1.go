package mask

import "github.com/krigo/krigo/internal/base/digest"

// WriteVersion1 writes the mask as checkpoints of version 1 hashed it. That ties down how newMask fills the bands.
func (m *Mask) WriteVersion1(w digest.Writer) {
	w.Bool(m.Geographic)
	w.Floats(m.bound.Min[:], m.bound.Max[:])
	w.Int(len(m.sides))
	for _, side := range m.sides {
		w.Floats(side[:])
	}
	w.Int(len(m.bands))
	for _, band := range m.bands {
		w.Int(len(band))
		for _, e := range band {
			w.Floats(e.low[:], e.high[:])
			w.Int(e.polygon)
		}
	}
}
