package output

import (
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/write/chart"
)

func collect(t *testing.T, l Layout, value func(field, step, target int) float64) (overview *Overview) {
	w := start(t, l, filepath.Join(t.TempDir(), "a.html"))
	need.NoError(t, feed(w, value))
	need.NoError(t, w.WriteReport(func(_ io.Writer, maps *Overview) error {
		overview = maps
		return nil
	}))
	return overview
}

func TestOverviewOfASmallGridIsExact(t *testing.T) {
	l := fullLayout()
	o := collect(t, l, sampleValue)
	wantSamples(t, "map", o.Map(4, 2), sampleBand(l, 4, 2))
	if o.Grid != *l.Grid || o.Ranges[1] != (Range{998, sampleValue(1, 2, 34)}) || o.Omissions() != nil {
		t.Errorf("grid %v, ranges %v, omissions %q", o.Grid, o.Ranges, o.Omissions())
	}
}

func TestOverviewOfALargeGridTakesTheCentres(t *testing.T) {
	o := collect(t, spatialLayout(3000, 6), func(_, _, target int) float64 { return float64(target) })
	got := o.Map(0, 0)
	if o.Grid.Columns != 1000 || len(got) != 2000 || got[0] != 3001 || got[1999] != 4*3000+2998 || o.Ranges[0] != (Range{0, 17999}) {
		t.Errorf("%d pixels from %v to %v, range %v", len(got), got[0], got[len(got)-1], o.Ranges)
	}
}

func TestOverviewIsBounded(t *testing.T) {
	for _, c := range [][2]int{{1, 20000}, {2000, 3}} {
		l := withDays(spatialLayout(40000, 40000), c[1])
		l.Fields = make([]Field, c[0])
		o := newOverview(&l, l.steps())
		if held := len(l.Fields) * len(o.Steps) * o.Grid.Cells(); held > overviewPixels || held < overviewPixels/2 || len(o.Omissions()) != 1 {
			t.Errorf("%v: %d pixels, omissions %q", c, held, o.Omissions())
		}
	}
}

func TestOverviewKeepsWholeVolumesAndFewRealisations(t *testing.T) {
	l := withDays(spatialLayout(7, 5), 5)
	l.Z, l.Levels = "z", []float64{0, 1, 2}
	for number := 1.0; number <= 300; number++ {
		l.Fields = append(l.Fields, Field{Layer: "rain", Kind: Realisation, Number: number})
	}
	o := collect(t, l, sampleValue)
	wantSamples(t, "map", o.Map(3, 7), sampleBand(l, 3, 7))
	if o.values[4] != nil || o.Ranges[300].Min != sampleValue(300, 0, 0) {
		t.Errorf("the fourth realisation is held, or the last has the range %v", o.Ranges[300])
	}
	for most, want := range map[int][]int{7: {0, 1, 2, 12, 13, 14}, 2: {0, 2}} {
		if o := newOverview(&l, most); !slices.Equal(o.Steps, want) || len(o.Omissions()) == 0 {
			t.Errorf("steps %v, want %v; omissions %q", o.Steps, want, o.Omissions())
		}
	}
}

func TestOverviewDrawsPointsInTheirPlaces(t *testing.T) {
	l := pointLayout()
	o := collect(t, l, sampleValue)
	var got []float32
	for target, x := range l.Points.X {
		column, row, _ := o.Grid.Locate(x, l.Points.Y[target])
		got = append(got, o.Map(0, 0)[row*o.Grid.Columns+column])
	}
	wantSamples(t, "dots", got, sampleBand(l, 0, 0))
}

func decodePNG(t *testing.T, path string) image.Image {
	picture, err := png.Decode(strings.NewReader(readText(t, path)))
	need.NoError(t, err)
	return picture
}

// areaOf is the box around the pixels of a colour, within part of a picture.
func areaOf(picture image.Image, within image.Rectangle, colour color.Color) (area image.Rectangle) {
	want := color.RGBAModel.Convert(colour)
	for y := within.Min.Y; y < within.Max.Y; y++ {
		for x := within.Min.X; x < within.Max.X; x++ {
			if picture.At(x, y) == want {
				area = area.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return area
}

func TestPNGIsNorthUpWithALegend(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.png")
	w := start(t, spatialLayout(2, 2), path)
	need.NoError(t, w.Write(Tile{Values: [][]float64{{10, 30, math.NaN(), 20}}}))
	need.NoError(t, w.Commit())
	picture := decodePNG(t, path)
	above, below := picture.Bounds(), picture.Bounds()
	above.Max.Y, below.Min.Y = titleHeight+720, titleHeight+720
	low, middle, high := chart.Values.At(0), chart.Values.At(0.5), chart.Values.At(1)
	northWest := areaOf(picture, above, low)
	if northWest.Size() != image.Pt(360, 360) || areaOf(picture, above, high) != northWest.Add(image.Pt(360, 0)) ||
		areaOf(picture, above, middle) != northWest.Add(image.Pt(360, 360)) ||
		picture.At(northWest.Min.X+180, northWest.Max.Y+180) != color.RGBAModel.Convert(color.Gray{Y: noDataGrey}) {
		t.Errorf("the cells lie at %v, %v and %v", northWest, areaOf(picture, above, high), areaOf(picture, above, middle))
	}
	if left, right := areaOf(picture, below, low), areaOf(picture, below, high); left.Min.X != northWest.Min.X || right.Max.X != left.Min.X+720 {
		t.Errorf("the legend runs from %v to %v", left, right)
	}
}

func TestPNGShowsAVarianceAsItsRoot(t *testing.T) {
	l := spatialLayout(3, 1)
	l.Fields[0].Kind = Variance
	path := filepath.Join(t.TempDir(), "a.png")
	w := start(t, l, path)
	need.NoError(t, w.Write(Tile{Values: [][]float64{{0, 4, 16}}}))
	need.NoError(t, w.Commit())
	picture := decodePNG(t, path)
	if middle := areaOf(picture, image.Rect(0, 0, 900, titleHeight+240), chart.Uncertainty.At(0.5)); middle.Size() != image.Pt(240, 240) {
		t.Errorf("the middle colour covers %v, and not the middle cell", middle)
	}
}

func TestPNGOfAwkwardRuns(t *testing.T) {
	onePoint := pointLayout()
	onePoint.Points.X, onePoint.Points.Y = []float64{4}, []float64{4}
	onePoint.Fields[0].Layer = strings.Repeat(awkward, 50)
	for _, l := range []Layout{onePoint, spatialLayout(5000, 1), spatialLayout(1, 1)} {
		for _, value := range []float64{7, math.NaN()} {
			path := filepath.Join(t.TempDir(), "a.png")
			w := start(t, l, path)
			need.NoError(t, feed(w, func(int, int, int) float64 { return value }))
			need.NoError(t, w.Commit())
			picture := decodePNG(t, path)
			if painted := areaOf(picture, picture.Bounds(), chart.Values.At(0.5)); (painted.Dy() > legendHeight) != (value == 7) {
				t.Errorf("%d targets of %v: painted %v", l.targets(), value, painted)
			}
		}
	}
}

func TestPNGSaysWhichTimesItLeavesOut(t *testing.T) {
	w := start(t, withDays(spatialLayout(2, 2), 47), filepath.Join(t.TempDir(), "a.png"))
	wantNotice(t, w, "24 of the 47 times")
	if steps := w.sinks[0].(*pngSink).Steps; !slices.Equal(steps[21:], []int{42, 44, 46}) {
		t.Errorf("steps %v", steps)
	}
}
