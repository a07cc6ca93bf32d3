package output

import (
	"bufio"
	"cmp"
	"image"
	"image/png"

	"golang.org/x/image/draw"
)

// headedSink is a picture with a heading above its maps.
type headedSink struct {
	*pngSink
	heading string
}

// Entitle gives each picture a heading, unless that is empty.
func (w *Writer) Entitle(heading string) {
	for i, s := range w.sinks {
		if picture, isPicture := s.(*pngSink); isPicture && heading != "" {
			w.sinks[i] = headedSink{picture, heading}
		}
	}
}

func (s headedSink) finish() error {
	const margin = 24
	maps, err := drawSheet(s.Overview)
	if err != nil {
		return err
	}
	c, err := newCanvas()
	if err != nil {
		return err
	}
	size := maps.Bounds().Size()
	c.RGBA = image.NewRGBA(image.Rect(0, 0, size.X, size.Y+titleHeight))
	c.fill(c.Rect, paperGrey)
	c.text(c.title, margin, titleHeight-12, alignLeft, shortened(c.title, printable(s.heading), size.X-2*margin))
	c.fill(image.Rect(margin, titleHeight-1, size.X-margin, titleHeight), ruleGrey)
	draw.Draw(c.RGBA, c.Rect.Add(image.Pt(0, titleHeight)), maps, image.Point{}, draw.Src)
	buffered := bufio.NewWriter(s.file)
	return failed(s.file, cmp.Or(png.Encode(buffered, c.RGBA), buffered.Flush()))
}
