package output

import (
	"image"
	"image/color"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// The greys of a sheet.
const (
	inkGrey    = 0x22
	ruleGrey   = 0x88
	noDataGrey = 0xec
	paperGrey  = 0xff
)

// Where a text stands against its x, as the share of its width that lies to the left.
const (
	alignLeft   = 0
	alignCentre = 0.5
	alignRight  = 1
)

// canvas is an image with the few drawing steps that a map needs.
type canvas struct {
	*image.RGBA
	title, label font.Face
}

func newCanvas() (*canvas, error) {
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return nil, err
	}
	c := &canvas{}
	if c.title, err = opentype.NewFace(typeface, &opentype.FaceOptions{Size: 19, DPI: 72}); err != nil {
		return nil, err
	}
	c.label, err = opentype.NewFace(typeface, &opentype.FaceOptions{Size: 13, DPI: 72})
	return c, err
}

func (c *canvas) fill(area image.Rectangle, grey uint8) {
	draw.Draw(c.RGBA, area, image.NewUniform(color.Gray{Y: grey}), image.Point{}, draw.Src)
}

// picture stretches a picture over a framed area, without blending its cells.
func (c *canvas) picture(area image.Rectangle, picture image.Image) {
	c.fill(area.Inset(-1), ruleGrey)
	c.fill(area, noDataGrey)
	draw.NearestNeighbor.Scale(c.RGBA, area, picture, picture.Bounds(), draw.Over, nil)
}

func (c *canvas) text(face font.Face, x, baseline int, align float64, text string) {
	x -= int(align * float64(textWidth(face, text)))
	pen := font.Drawer{Dst: c.RGBA, Src: image.NewUniform(color.Gray{Y: inkGrey}), Face: face, Dot: fixed.P(x, baseline)}
	pen.DrawString(text)
}

func textWidth(face font.Face, text string) int { return font.MeasureString(face, text).Ceil() }

// shortened cuts the middle out of a text until it fits.
func shortened(face font.Face, text string, width int) string {
	letters := []rune(printable(text))
	text = string(letters)
	for keep := min(len(letters)/2, width); keep > 0 && textWidth(face, text) > width; keep-- {
		text = string(letters[:keep]) + "…" + string(letters[len(letters)-keep:])
	}
	return text
}
