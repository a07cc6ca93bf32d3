package report

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"

	"github.com/krigo/krigo/internal/write/chart"
)

// plot is a pair of axes and what stands between them. Its text is HTML, so it keeps its size on any screen.
type plot struct {
	Title, Caption string
	XLabel, YLabel string
	XTicks, YTicks []chart.Tick
	Aspect         float64
	Pictures       []template.URL // fill the area; a slider shows one at a time
	Marks          []mark
	Keys           []key
	Legend         *legend
	IsMap          bool
	IsZones        bool        // a map without stations
	Heading        string      // of a map, above its Title
	Contours       []string    // SVG paths, one for each of the Pictures
	ScaleBar       *chart.Tick // its Share is of the map's width

	x, y chart.Scale
}

// mark is an SVG path, in a square of plotUnits.
type mark struct {
	Class, Path string
	Colour, Tip string  // optional
	Width       float64 // optional, in pixels
}

// key names a colour.
type key struct{ Colour, Label string }

// legend explains a colour ramp.
type legend struct {
	Bar   template.URL
	Ticks []chart.Tick
	Label string
}

const plotUnits = 1000

func newPlot(x, y chart.Scale, aspect float64) *plot {
	return &plot{x: x, y: y, Aspect: aspect, XTicks: ticksAcross(x, aspect), YTicks: y.Ticks(max(2, int(7/max(1, aspect))))}
}

// ticksAcross leaves the labels room on a phone.
func ticksAcross(scale chart.Scale, aspect float64) []chart.Tick {
	const lettersAcross = 46
	widest := 4
	for _, tick := range scale.Ticks(8) {
		widest = max(widest, len(tick.Label))
	}
	return scale.Ticks(max(2, int(lettersAcross*min(1, 1.3*aspect))/(widest+2)))
}

// YLetters is the length of the longest label on the vertical axis.
func (p *plot) YLetters() int {
	letters := 1
	for _, tick := range p.YTicks {
		letters = max(letters, len(tick.Label))
	}
	return letters
}

func (p *plot) position(x, y float64) string {
	place := func(share float64) float64 { return plotUnits * min(max(share, -10), 10) }
	return fmt.Sprintf("%.1f %.1f", place(p.x.Share(x)), place(1-p.y.Share(y)))
}

// dot is a stroke too short to see, whose round cap stays round however the plot is stretched.
func (p *plot) dot(x, y float64) string { return "M" + p.position(x, y) + "h.01" }

func (p *plot) segment(x0, y0, x1, y1 float64) string {
	return "M" + p.position(x0, y0) + "L" + p.position(x1, y1)
}

// curve traces a function across the plot. It starts just inside, where a variogram has made its jump.
func (p *plot) curve(f func(x float64) float64) string {
	const steps = 100
	var path strings.Builder
	for i := range steps + 1 {
		x := p.x.Min + max(float64(i)/steps, 1e-9)*(p.x.Max-p.x.Min)
		path.WriteString([]string{"M", "L"}[min(i, 1)] + p.position(x, f(x)))
	}
	return path.String()
}

func dataURL(picture image.Image) (template.URL, error) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return "", err
	}
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes())), nil
}

func hexOf(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

func withUnit(label, unit string) string {
	if unit == "" {
		return label
	}
	return label + " (" + unit + ")"
}
