package chart

import (
	"image"
	"image/color"
	"math"
)

// Ramp is a row of evenly spaced colours, as 0xRRGGBB.
type Ramp []uint32

// The ramps. Values follows viridis, by Stéfan van der Walt and Nathaniel Smith (CC0).
var (
	Values      = Ramp{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	Uncertainty = Ramp{0xfdeccb, 0xf9c584, 0xef975a, 0xd66a52, 0xa84457, 0x6f2a54, 0x32173c}
	Probability = Ramp{0xcdeff3, 0xa3d4e4, 0x7fb2d6, 0x6b86c0, 0x6b57a3, 0x612b78, 0x42103f}
	Density     = Ramp{0xb5d3e7, 0x5b9bc8, 0x1f629c, 0x0a2547}
)

// Levels is the number of colours in a painted map. Index Levels of its palette is clear, for no value.
const Levels = 255

// At is the colour at a share from 0 to 1.
func (r Ramp) At(share float64) color.NRGBA {
	position := min(max(share, 0), 1) * float64(len(r)-1)
	below := min(int(position), len(r)-2)
	channel := func(shift int) uint8 {
		from, to := float64(r[below]>>shift&0xff), float64(r[below+1]>>shift&0xff)
		return uint8(math.Round(from + (to-from)*(position-float64(below))))
	}
	return color.NRGBA{channel(16), channel(8), channel(0), 0xff}
}

// Paint colours values, given row by row.
func (r Ramp) Paint(values []float32, columns int, scale Scale) *image.Paletted {
	colour := func(level int) color.NRGBA { return r.At(float64(level) / (Levels - 1)) }
	return paint(values, columns, colour, func(value float64) uint8 { return uint8(min(max(scale.Share(value), 0), 1)*(Levels-1) + 0.5) })
}

func paint(values []float32, columns int, colour func(level int) color.NRGBA, levelOf func(value float64) uint8) *image.Paletted {
	palette := make(color.Palette, Levels+1)
	for level := range Levels {
		palette[level] = colour(level)
	}
	palette[Levels] = color.NRGBA{}
	picture := image.NewPaletted(image.Rect(0, 0, columns, len(values)/columns), palette)
	for i, value := range values {
		picture.Pix[i] = Levels
		if !math.IsNaN(float64(value)) {
			picture.Pix[i] = levelOf(float64(value))
		}
	}
	return picture
}

// Bar is the whole ramp as one row of pixels, for a legend.
func (r Ramp) Bar() *image.Paletted {
	levels := make([]float32, Levels)
	for level := range levels {
		levels[level] = float32(level)
	}
	return r.Paint(levels, Levels, Scale{Max: Levels - 1})
}
