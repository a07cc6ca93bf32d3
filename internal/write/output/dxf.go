package output

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
)

// writeDXF writes release 12, which every CAD program reads. Lines and the rings of polygons become polylines. DXF has
// no columns, so a feature's values name its layer, and its first number is its elevation.
func (f Features) writeDXF(out io.Writer) error {
	fmt.Fprint(out, "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n")
	err := f.Each(func(feature Feature) error {
		names := slices.Clone(feature.Texts)
		for _, number := range feature.Numbers {
			names = append(names, strconv.FormatFloat(number, 'f', -1, 32))
		}
		layer := dxfName(strings.Join(names, "_"))
		switch shape := feature.Shape.(type) {
		case orb.LineString:
			writePolyline(out, layer, feature.Numbers[0], shape)
		case orb.Polygon:
			for _, ring := range shape {
				writePolyline(out, layer, feature.Numbers[0], ring)
			}
		}
		return nil
	})
	fmt.Fprint(out, "0\nENDSEC\n0\nEOF\n")
	return err
}

func writePolyline(out io.Writer, layer string, elevation float64, corners []orb.Point) {
	isClosed := 0
	if last := len(corners) - 1; corners[0] == corners[last] {
		isClosed, corners = 1, corners[:last]
	}
	z := strconv.FormatFloat(elevation, 'f', -1, 64)
	fmt.Fprintf(out, "0\nPOLYLINE\n8\n%s\n66\n1\n70\n%d\n10\n0\n20\n0\n30\n%s\n", layer, isClosed, z)
	for _, p := range corners {
		fmt.Fprintf(out, "0\nVERTEX\n8\n%s\n10\n%.15g\n20\n%.15g\n30\n%s\n", layer, p[0], p[1], z)
	}
	fmt.Fprint(out, "0\nSEQEND\n")
}

// dxfName replaces what the name of a layer may not hold, and escapes what is not ASCII.
func dxfName(text string) string {
	var name strings.Builder
	for _, letter := range text {
		switch {
		case letter < ' ' || letter > math.MaxUint16 || strings.ContainsRune("<>/\\\":;?*|=,`", letter):
			name.WriteByte('_')
		case letter > '~':
			fmt.Fprintf(&name, `\U+%04X`, letter)
		default:
			name.WriteRune(letter)
		}
	}
	return name.String()
}
