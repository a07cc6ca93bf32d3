package chart

import (
	"image"
	"image/color"
)

// classColours are those of Masataka Okabe and Kei Ito, which the colour-blind tell apart, less their black.
var classColours = [...]uint32{0xe69f00, 0x56b4e9, 0x009e73, 0xf0e442, 0x0072b2, 0xd55e00, 0xcc79a7}

// ClassColour is the colour of the class with an index from 0. Past the seventh they come again, darker and lighter.
func ClassColour(class int) color.NRGBA {
	const shades = 5
	base := classColours[class%len(classColours)]
	switch shade := class / len(classColours) % shades; shade {
	case 1, 3:
		return Ramp{base, 0x000000}.At(0.55 - 0.1*float64(shade))
	case 2, 4:
		return Ramp{base, 0xffffff}.At(0.8 - 0.12*float64(shade))
	default:
		return Ramp{base, base}.At(0)
	}
}

// PaintClasses colours the indices of classes, given row by row. As in Paint, index Levels of the palette is clear.
func PaintClasses(values []float32, columns int) *image.Paletted {
	return paint(values, columns, ClassColour, func(class float64) uint8 { return uint8(int(class) % Levels) })
}
