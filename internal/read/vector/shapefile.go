package vector

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/charset"
)

// The layout is that of the ESRI Shapefile Technical Description (1998).
const (
	shapeMagic       = "\x00\x00\x27\x0a"
	shapeHeaderBytes = 100
	shapeTypeAt      = 32
)

// The types of shapes. Adding 10 gives one with Z, and adding 20 one with a measure.
const (
	nullShape       = 0
	pointShape      = 1
	lineShape       = 3
	polygonShape    = 5
	multiPointShape = 8
)

// shapeParts opens the file of a Shapefile that has some extension, or fails with fs.ErrNotExist.
type shapeParts func(extension string) (io.ReadCloser, error)

// isTableOfShapefile goes by the name too, since dBASE files have no mark of their own.
func isTableOfShapefile(path string, first []byte) bool {
	return strings.EqualFold(filepath.Ext(path), ".dbf") && len(first) > 0 && first[0]&7 == 3 && first[0] != '#'
}

// openShapefile takes the path of any of its parts.
func (l *Layer) openShapefile(given string, options Options) error {
	stem := strings.TrimSuffix(given, filepath.Ext(given))
	if options.Layer != "" && !strings.EqualFold(options.Layer, filepath.Base(stem)) {
		return l.refuseLayer(options)
	}
	if !strings.Contains(" .shp .shx .dbf ", " "+strings.ToLower(filepath.Ext(given))+" ") {
		return fault.Inputf("%s: one part of a Shapefile; name its .shp file, with the .dbf beside it, or a zip archive of them", l.name)
	}
	l.Files = nil
	return l.readShapefile(func(extension string) (io.ReadCloser, error) {
		name := stem + extension
		if !exists(name) {
			name = stem + strings.ToUpper(extension)
		}
		if exists(name) {
			l.Files = append(l.Files, name)
		}
		return os.Open(name)
	}, options)
}

func (l *Layer) openZippedShapefile(members []*zip.File, options Options) error {
	partsOf := func(stem string) shapeParts {
		return func(extension string) (io.ReadCloser, error) {
			for _, member := range members {
				if strings.EqualFold(member.Name, stem+extension) {
					return member.Open()
				}
			}
			return nil, fs.ErrNotExist
		}
	}
	var stems []string
	var candidates []candidate
	for _, member := range members {
		extension := path.Ext(member.Name)
		if !strings.EqualFold(extension, ".shp") {
			continue
		}
		kind, err := kindOfShapes(member)
		if err != nil {
			return err
		}
		stem := strings.TrimSuffix(member.Name, extension)
		stems = append(stems, stem)
		candidates = append(candidates, candidate{name: path.Base(stem), kind: kind})
	}
	chosen, err := l.choose(candidates, options)
	if err != nil {
		return err
	}
	return l.readShapefile(partsOf(stems[chosen]), options)
}

func kindOfShapes(member *zip.File) (geometryKind, error) {
	shapes, err := member.Open()
	if err != nil {
		return 0, err
	}
	defer shapes.Close()
	header := make([]byte, shapeHeaderBytes)
	if _, err := io.ReadFull(shapes, header); err != nil {
		return 0, errShort
	}
	switch header[shapeTypeAt] {
	case pointShape, pointShape + 10, pointShape + 20, multiPointShape, multiPointShape + 10, multiPointShape + 20:
		return pointGeometry, nil
	case lineShape, lineShape + 10, lineShape + 20:
		return lineGeometry, nil
	case polygonShape, polygonShape + 10, polygonShape + 20:
		return polygonGeometry, nil
	}
	return otherGeometry, nil
}

// loadPart returns nil for a part that is not there.
func (l *Layer) loadPart(open shapeParts, extension string) ([]byte, error) {
	part, err := open(extension)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer part.Close()
	return l.load(part)
}

func (l *Layer) readShapefile(open shapeParts, options Options) error {
	loaded := map[string][]byte{}
	for _, extension := range []string{".shp", ".shx", ".prj", ".cpg"} {
		var err error
		if loaded[extension], err = l.loadPart(open, extension); err != nil {
			return err
		}
	}
	l.HasGeometry = loaded[".shp"] != nil
	l.CRS = string(charset.ToUTF8(loaded[".prj"]))
	shapes, err := newShapeRecords(loaded[".shp"], loaded[".shx"])
	if err != nil {
		return err
	}
	file, err := open(".dbf")
	switch {
	case errors.Is(err, fs.ErrNotExist) && !l.HasGeometry:
		return fault.Inputf("%s: the .shp file that belongs to it is missing; copy all parts of the Shapefile", l.name)
	case errors.Is(err, fs.ErrNotExist):
		l.noticef("has no .dbf file beside it, and so no columns but the coordinates")
		l.next = func(f *Feature) error { return shapes.next(&f.Geometry) }
		return nil
	case err != nil:
		return err
	}
	l.closeLater(file)
	attributes, err := l.newDBF(bufio.NewReaderSize(file, 64<<10), string(loaded[".cpg"]), options.Encoding)
	if err != nil {
		return err
	}
	l.next = func(f *Feature) error {
		deleted, err := attributes.next(f)
		if l.HasGeometry {
			err = inStep(err, shapes.next(&f.Geometry))
		}
		if deleted {
			*f = Feature{}
		}
		return err
	}
	return nil
}

// inStep joins the outcomes of reading a row and its shape.
func inStep(ofRow, ofShape error) error {
	rowsEnded, shapesEnded := errors.Is(ofRow, io.EOF), errors.Is(ofShape, io.EOF)
	switch {
	case rowsEnded && shapesEnded:
		return io.EOF
	case rowsEnded && ofShape == nil, shapesEnded && ofRow == nil:
		return errors.New("the .shp and the .dbf file have different numbers of rows")
	}
	return errors.Join(ofRow, ofShape)
}

// shapeRecords follows the index where there is one, since editing leaves old records in the main file.
type shapeRecords struct {
	main    []byte
	index   []byte // the entries that are left
	indexed bool
	at      int64
}

func newShapeRecords(main, index []byte) (*shapeRecords, error) {
	for _, part := range []*[]byte{&main, &index} {
		if *part == nil {
			continue
		}
		if len(*part) < shapeHeaderBytes || !strings.HasPrefix(string((*part)[:4]), shapeMagic) {
			return nil, errors.New("the .shp or the .shx file lacks its header")
		}
		size := 2 * int64(binary.BigEndian.Uint32((*part)[24:])) // lengths count words of 16 bits
		if size < shapeHeaderBytes || size > int64(len(*part)) {
			return nil, fmt.Errorf("a part has %d bytes, but its header says %d", len(*part), size)
		}
		*part = (*part)[:size]
	}
	s := &shapeRecords{main: main, indexed: index != nil, at: shapeHeaderBytes}
	if s.indexed {
		s.index = index[shapeHeaderBytes:]
	}
	return s, nil
}

func (s *shapeRecords) next(g *Geometry) error {
	const entryBytes = 8
	switch {
	case s.indexed && len(s.index) < entryBytes, !s.indexed && s.at == int64(len(s.main)):
		return io.EOF
	case s.indexed:
		s.at = 2 * int64(binary.BigEndian.Uint32(s.index))
		s.index = s.index[entryBytes:]
	}
	if s.at < shapeHeaderBytes || s.at > int64(len(s.main)) {
		return errShort
	}
	c := cursor{rest: s.main[s.at:], order: binary.BigEndian}
	c.uint32() // the record's number
	content := c.bytes(2 * c.count(2))
	if c.err != nil {
		return c.err
	}
	s.at += int64(entryBytes + len(content))
	return g.parseShape(&cursor{rest: content, order: binary.LittleEndian})
}

func (g *Geometry) parseShape(c *cursor) error {
	const boxBytes, multiPatch, noData = 32, 31, -1e38 // and all below it
	kind := c.uint32()
	hasZ := kind/10 == 1
	switch base := kind % 10; {
	case kind == nullShape:
	case kind == multiPatch:
		g.Other = "MultiPatch"
	case kind > multiPatch || !slices.Contains([]uint32{pointShape, multiPointShape, lineShape, polygonShape}, base):
		return fmt.Errorf("no shape has the type %d", kind)
	case base == pointShape:
		g.addPoint(readVertices(c, 1, hasZ, 0)[0])
	case base == multiPointShape:
		c.bytes(boxBytes)
		for _, p := range readVertices(c, c.count(16), hasZ, zRangeBytes) {
			g.addPoint(p)
		}
	case base == lineShape:
		c.bytes(boxBytes)
		g.Lines = readParts(c, hasZ)
	default:
		c.bytes(boxBytes)
		g.Polygons = polygonsOf(readParts(c, false))
	}
	g.Points = slices.DeleteFunc(g.Points, func(p Point) bool { return p.X <= noData })
	return c.err
}

const zRangeBytes = 16

// readVertices reads every x and y, and then after a gap every z.
func readVertices(c *cursor, count int, hasZ bool, gapBytes int) []Point {
	points := make([]Point, count)
	for i := range points {
		points[i] = Point{c.float64(), c.float64(), math.NaN()}
	}
	if hasZ {
		c.bytes(gapBytes)
		for i := range points {
			points[i].Z = c.float64()
		}
	}
	return points
}

// readParts reads lines, or the rings of polygons.
func readParts(c *cursor, hasZ bool) (parts [][]Point) {
	starts := make([]uint32, c.count(4))
	count := c.count(16)
	for i := range starts {
		starts[i] = c.uint32()
	}
	points := readVertices(c, count, hasZ, zRangeBytes)
	starts = append(starts, uint32(count))
	for i, end := range starts[1:] {
		if starts[i] > end || end > uint32(count) {
			c.err = errors.New("the parts of a shape are out of order")
			return nil
		}
		if end > starts[i] {
			parts = append(parts, points[starts[i]:end])
		}
	}
	return parts
}

// polygonsOf gives each hole to the smallest outer ring around it. Outer rings run clockwise, and come in any order.
func polygonsOf(rings [][]Point) (polygons orb.MultiPolygon) {
	var holes []orb.Ring
	var bounds []orb.Bound
	for _, vertices := range rings {
		ring := ringOf(vertices)
		if ring.Orientation() == orb.CCW {
			holes = append(holes, ring)
		} else {
			polygons, bounds = append(polygons, orb.Polygon{ring}), append(bounds, ring.Bound())
		}
	}
	for _, hole := range holes {
		owner, box := -1, hole.Bound()
		for i, bound := range bounds {
			isSmaller := owner < 0 || planar.Area(bound) < planar.Area(bounds[owner])
			if isSmaller && bound.Contains(box.Min) && bound.Contains(box.Max) && planar.RingContains(polygons[i][0], hole[0]) {
				owner = i
			}
		}
		if owner < 0 { // its writer did not mind the direction
			polygons, bounds = append(polygons, orb.Polygon{hole}), append(bounds, box)
		} else {
			polygons[owner] = append(polygons[owner], hole)
		}
	}
	return polygons
}
