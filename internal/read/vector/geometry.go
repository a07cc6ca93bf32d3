package vector

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// Point has NaN for a Z that it lacks.
type Point struct{ X, Y, Z float64 }

// Geometry is a feature's points, lines and polygons. The zero value is an absent or empty one.
type Geometry struct {
	Points   []Point
	Lines    [][]Point
	Polygons orb.MultiPolygon
	Other    string // names a part that is none of them, such as a "TIN"
}

// Type names the geometry in a message.
func (g Geometry) Type() string {
	switch {
	case g.Other != "":
		return g.Other
	case len(g.Polygons) > 0:
		return "Polygon"
	case len(g.Lines) > 0:
		return "LineString"
	case len(g.Points) > 1:
		return "MultiPoint"
	}
	return "Point"
}

// HasZ reports whether the first vertex has a height.
func (g Geometry) HasZ() bool {
	vertices := g.Vertices()
	return len(vertices) > 0 && !math.IsNaN(vertices[0].Z)
}

// addPoint passes over NaN, which is how a point is written empty.
func (g *Geometry) addPoint(p Point) {
	if !math.IsNaN(p.X) && !math.IsNaN(p.Y) {
		g.Points = append(g.Points, p)
	}
}

func (g *Geometry) addPolygon(rings [][]Point) {
	var polygon orb.Polygon
	for _, ring := range rings {
		polygon = append(polygon, ringOf(ring))
	}
	if len(polygon) > 0 {
		g.Polygons = append(g.Polygons, polygon)
	}
}

func ringOf(line []Point) orb.Ring {
	ring := make(orb.Ring, len(line))
	for i, p := range line {
		ring[i] = orb.Point{p.X, p.Y}
	}
	return ring
}

var errShort = errors.New("it ends too early")

// cursor reads binary numbers. Past the end it gives zeros, and sets err.
type cursor struct {
	rest  []byte
	order binary.ByteOrder
	err   error
}

func (c *cursor) bytes(n int) []byte {
	if n < 0 || n > len(c.rest) {
		c.rest, c.err = nil, errShort
		return make([]byte, 8)
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) uint32() uint32   { return c.order.Uint32(c.bytes(4)) }
func (c *cursor) float64() float64 { return math.Float64frombits(c.order.Uint64(c.bytes(8))) }

// count reads how many items follow, each of at least some bytes.
func (c *cursor) count(itemBytes int) int { return c.checked(uint64(c.uint32()), itemBytes) }

func (c *cursor) checked(count uint64, itemBytes int) int {
	if count > uint64(len(c.rest)/itemBytes) {
		c.rest, c.err = nil, errShort
		return 0
	}
	return int(count)
}

// The types of well-known binary (OGC 06-103r4), and the flags that PostGIS adds to them.
const (
	wkbPoint         = 1
	wkbLine          = 2
	wkbPolygon       = 3
	wkbMultiPoint    = 4
	wkbMultiPolygon  = 6
	wkbCollection    = 7
	wkbArcs          = 8
	wkbCompoundCurve = 9
	wkbCurvePolygon  = 10
	wkbMultiCurve    = 11
	wkbMultiSurface  = 12
	flagZ            = 1 << 31
	flagM            = 1 << 30
	flagSRID         = 1 << 29
)

var wkbOthers = map[uint32]string{15: "PolyhedralSurface", 16: "TIN", 17: "Triangle"}

// wkbReader is written here because the libraries lack Z, or allocate whatever a damaged count asks for.
type wkbReader struct {
	cursor
	Geometry
	srid int
}

// parseWKB also returns the SRID that PostGIS writes, or 0.
func parseWKB(blob []byte) (g Geometry, srid int, err error) {
	r := wkbReader{cursor: cursor{rest: blob}}
	r.geometry(0)
	return r.Geometry, r.srid, r.err
}

func (r *wkbReader) geometry(depth int) {
	const deepest = 16
	r.order = binary.LittleEndian
	if r.bytes(1)[0] == 0 {
		r.order = binary.BigEndian
	}
	code := r.uint32()
	if code&flagSRID != 0 {
		r.srid = int(r.uint32())
	}
	plain := code &^ (flagZ | flagM | flagSRID)
	hasZ := code&flagZ != 0 || plain/1000%2 == 1
	hasM := code&flagM != 0 || plain/1000 >= 2
	switch kind := plain % 1000; {
	case r.err != nil:
	case plain >= 4000 || depth > deepest:
		r.err = fmt.Errorf("no geometry has the type %d", code)
	case kind == wkbPoint:
		r.addPoint(r.point(hasZ, hasM))
	case kind == wkbPolygon:
		rings := make([][]Point, r.count(4))
		for i := range rings {
			rings[i] = r.line(hasZ, hasM)
		}
		r.addPolygon(rings)
	case kind == wkbLine:
		r.Lines = append(r.Lines, r.line(hasZ, hasM))
	case kind == wkbArcs:
		r.Lines = append(r.Lines, flattenArcs(r.line(hasZ, hasM)))
	case kind >= wkbMultiPoint && kind <= wkbMultiSurface:
		first := len(r.Lines)
		for parts := r.count(5); parts > 0 && r.err == nil && r.Other == ""; parts-- {
			r.geometry(depth + 1)
		}
		switch parts := r.Lines[first:]; kind {
		case wkbCompoundCurve:
			r.Lines = append(r.Lines[:first:first], slices.CompactFunc(slices.Concat(parts...), Point.isAt))
		case wkbCurvePolygon:
			r.addPolygon(parts)
			r.Lines = r.Lines[:first]
		}
	case wkbOthers[kind] != "":
		r.Other = wkbOthers[kind]
	default:
		r.err = fmt.Errorf("no geometry has the type %d", code)
	}
}

func (r *wkbReader) point(hasZ, hasM bool) Point {
	p := Point{r.float64(), r.float64(), math.NaN()}
	if hasZ {
		p.Z = r.float64()
	}
	if hasM {
		r.float64()
	}
	return p
}

func (r *wkbReader) line(hasZ, hasM bool) []Point {
	points := make([]Point, r.count(16))
	for i := range points {
		points[i] = r.point(hasZ, hasM)
	}
	return points
}

func appendWKB(blob []byte, p Point, hasZ bool) []byte {
	kind, coordinates := uint32(wkbPoint), []float64{p.X, p.Y}
	if hasZ {
		kind, coordinates = kind+1000, append(coordinates, p.Z)
	}
	blob = binary.LittleEndian.AppendUint32(append(blob, 1), kind)
	for _, coordinate := range coordinates {
		blob = binary.LittleEndian.AppendUint64(blob, math.Float64bits(coordinate))
	}
	return blob
}
