package raster

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
)

// The tags of TIFF 6.0, GeoTIFF and GDAL that the reader uses.
const (
	tagSubfileType         = 254
	tagWidth               = 256
	tagHeight              = 257
	tagBitsPerSample       = 258
	tagCompression         = 259
	tagFillOrder           = 266
	tagStripOffsets        = 273
	tagOrientation         = 274
	tagSamplesPerPixel     = 277
	tagRowsPerStrip        = 278
	tagStripByteCounts     = 279
	tagPlanarConfiguration = 284
	tagPredictor           = 317
	tagTileWidth           = 322
	tagTileHeight          = 323
	tagTileOffsets         = 324
	tagTileByteCounts      = 325
	tagExtraSamples        = 338
	tagSampleFormat        = 339
	tagPixelScale          = 33550
	tagTiepoint            = 33922
	tagTransformation      = 34264
	tagGeoKeys             = 34735
	tagGeoDoubles          = 34736
	tagGeoTexts            = 34737
	tagMetadata            = 42112
	tagNoData              = 42113
)

const (
	typeDouble  = 12
	maxTagBytes = 128 << 20
	maxImages   = 64 // an image, its overviews and their masks
)

func damagedf(format string, args ...any) error {
	return fmt.Errorf("damaged TIFF: %s; export it again", fmt.Sprintf(format, args...))
}

// tiffFile reads byte ranges of a TIFF or BigTIFF. It keeps its first error and gives zeros from then on.
type tiffFile struct {
	file  *io.SectionReader
	order binary.ByteOrder
	word  int // the bytes in an offset
	err   error
}

func (t *tiffFile) holds(offset, length uint64) bool {
	size := uint64(t.file.Size())
	return offset <= size && length <= size-offset
}

func (t *tiffFile) read(offset, length uint64) []byte {
	if t.err == nil && (!t.holds(offset, length) || length > maxTagBytes) {
		t.err = damagedf("it is cut short")
	}
	if t.err != nil || length == 0 {
		return nil
	}
	data := make([]byte, length)
	if _, t.err = t.file.ReadAt(data, int64(offset)); t.err != nil {
		return nil
	}
	return data
}

// unsigned decodes an integer of 1, 2, 4 or 8 bytes.
func unsigned(order binary.ByteOrder, data []byte) uint64 {
	switch len(data) {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(order.Uint16(data))
	case 4:
		return uint64(order.Uint32(data))
	case 8:
		return order.Uint64(data)
	}
	return 0
}

// directory holds the tags of one image.
type directory struct {
	*tiffFile
	entries map[uint64][]byte // by tag: the type, the count, and the value or its offset
	next    uint64
}

func openTIFF(file *io.SectionReader) (*directory, error) {
	t := &tiffFile{file: file, order: binary.LittleEndian, word: 4}
	if string(t.read(0, 2)) == "MM" {
		t.order = binary.BigEndian
	}
	switch version := unsigned(t.order, t.read(2, 2)); version {
	case 42:
	case 43:
		t.word = 8
	default:
		return nil, damagedf("its version is %d", version)
	}
	d := t.directoryAt(unsigned(t.order, t.read(uint64(t.word), uint64(t.word))))
	return d, t.err
}

func (t *tiffFile) directoryAt(offset uint64) *directory {
	countBytes, entryBytes := uint64(2), 4+2*uint64(t.word)
	if t.word == 8 {
		countBytes = 8
	}
	count := min(unsigned(t.order, t.read(offset, countBytes)), math.MaxUint16)
	d := &directory{tiffFile: t, entries: map[uint64][]byte{}}
	for data := t.read(offset+countBytes, count*entryBytes); len(data) > 0; data = data[entryBytes:] {
		d.entries[unsigned(t.order, data[:2])] = data[2:entryBytes]
	}
	d.next = unsigned(t.order, t.read(offset+countBytes+count*entryBytes, uint64(t.word)))
	return d
}

// field returns the values of a tag as bytes, and the size of one. An absent tag has none.
func (d *directory) field(tag uint64) (data []byte, width int, isDouble bool) {
	entry := d.entries[tag]
	if entry == nil {
		return nil, 1, false
	}
	kind, count, value := unsigned(d.order, entry[:2]), unsigned(d.order, entry[2:2+d.word]), entry[2+d.word:]
	// Byte, text, short, long, double and long8.
	width = map[uint64]int{1: 1, 2: 1, 3: 2, 4: 4, typeDouble: 8, 16: 8}[kind]
	if width == 0 || count > maxTagBytes {
		d.err = damagedf("tag %d has %d values of type %d", tag, count, kind)
		return nil, 1, false
	}
	length := count * uint64(width)
	if length <= uint64(d.word) {
		return value[:length], width, kind == typeDouble
	}
	return d.read(unsigned(d.order, value), length), width, kind == typeDouble
}

func (d *directory) integers(tag uint64) []uint64 {
	data, width, _ := d.field(tag)
	values := make([]uint64, len(data)/width)
	for i := range values {
		values[i] = unsigned(d.order, data[i*width:][:width])
	}
	return values
}

// integer is the first value of a tag, capped to fit an int.
func (d *directory) integer(tag uint64, absent int) int {
	if values := d.integers(tag); len(values) > 0 {
		return int(min(values[0], math.MaxInt32))
	}
	return absent
}

func (d *directory) doubles(tag uint64) []float64 {
	var values []float64
	for data, _, isDouble := d.field(tag); isDouble && len(data) > 0; data = data[8:] {
		values = append(values, math.Float64frombits(d.order.Uint64(data)))
	}
	return values
}

func (d *directory) text(tag uint64) string {
	data, _, _ := d.field(tag)
	return strings.Trim(string(data), "\x00 ")
}

func (d *directory) size() (columns, rows int) {
	return d.integer(tagWidth, 0), d.integer(tagHeight, 0)
}

// mask finds the later image of the file that marks its empty cells, or nil. The masks of overviews are smaller.
func (d *directory) mask() *directory {
	const maskBit = 4
	columns, rows := d.size()
	for range maxImages {
		if d.next == 0 || d.err != nil {
			break
		}
		d = d.directoryAt(d.next)
		if width, height := d.size(); d.integer(tagSubfileType, 0)&maskBit != 0 && width == columns && height == rows {
			return d
		}
	}
	return nil
}
