package raster

import (
	"bufio"
	"compress/zlib"
	"fmt"
	"io"

	"golang.org/x/image/tiff/lzw"
)

// The values of the tag Compression.
const (
	uncompressed = 1
	lzwCodec     = 5
	deflateCodec = 8
	oldDeflate   = 32946
)

const (
	maxTileSide = 1 << 16
	// Neither LZW nor deflate packs tighter than this, so a small file cannot claim a huge block.
	maxPacking = 4096
)

// blocks are the strips or tiles of an image.
type blocks struct {
	*tiffFile
	format          sampleFormat
	codec           int
	columns, rows   int // of the image
	width, height   int // of a block
	offsets, counts []uint64
}

func (g *geoTIFF) blocks(format sampleFormat) (*blocks, error) {
	b := &blocks{
		tiffFile: g.tiffFile, format: format, codec: g.integer(tagCompression, uncompressed),
		columns: g.Grid.Columns, rows: g.Grid.Rows,
	}
	if b.codec != uncompressed && b.codec != lzwCodec && b.codec != deflateCodec && b.codec != oldDeflate {
		names := map[int]string{7: "JPEG", 32773: "PackBits", 34887: "LERC", 34925: "LZMA", 50000: "ZSTD", 50001: "WebP"}
		if name, known := names[b.codec]; known {
			return nil, unsupportedf("%s compression", name)
		}
		return nil, unsupportedf("compression %d", b.codec)
	}
	if g.entries[tagTileWidth] == nil {
		b.width, b.height = b.columns, min(g.integer(tagRowsPerStrip, b.rows), b.rows)
		b.offsets, b.counts = g.integers(tagStripOffsets), g.integers(tagStripByteCounts)
	} else {
		b.width, b.height = g.integer(tagTileWidth, 0), g.integer(tagTileHeight, 0)
		b.offsets, b.counts = g.integers(tagTileOffsets), g.integers(tagTileByteCounts)
		if max(b.width, b.height) > maxTileSide {
			return nil, unsupportedf("tiles of %d by %d", b.width, b.height)
		}
	}
	return b, b.check()
}

func (b *blocks) across() int { return (b.columns + b.width - 1) / b.width }

// corner gives the first cell of a block, and how many of its rows lie within the image.
func (b *blocks) corner(block int) (column, row, rows int) {
	column, row = block%b.across()*b.width, block/b.across()*b.height
	return column, row, min(b.height, b.rows-row)
}

func (b *blocks) check() error {
	if b.width < 1 || b.height < 1 {
		return damagedf("its blocks are %d by %d", b.width, b.height)
	}
	if want := b.across() * ((b.rows + b.height - 1) / b.height); len(b.offsets) != want || len(b.counts) != want {
		return damagedf("it lists %d of its %d blocks", min(len(b.offsets), len(b.counts)), want)
	}
	for block, count := range b.counts {
		_, _, rows := b.corner(block)
		unpacked := uint64(rows) * uint64(b.width) * uint64(b.format.bytes)
		if count != 0 && (!b.holds(b.offsets[block], count) || unpacked > count*maxPacking) {
			return damagedf("block %d is cut short", block)
		}
	}
	return nil
}

// decode passes each row of each block to store, without the padding of the outer tiles.
func (b *blocks) decode(store func(column, row int, samples []float64), blank float64) error {
	raw, samples := make([]byte, b.width*b.format.bytes), make([]float64, b.width)
	buffered := bufio.NewReader(nil)
	for block, count := range b.counts {
		column, row, rows := b.corner(block)
		inside := samples[:min(b.width, b.columns-column)]
		if count == 0 {
			for i := range inside {
				inside[i] = blank
			}
			for i := range rows {
				store(column, row+i, inside)
			}
			continue
		}
		buffered.Reset(io.NewSectionReader(b.file, int64(b.offsets[block]), int64(count)))
		stream, err := b.unpack(buffered)
		for i := 0; i < rows && err == nil; i++ {
			if _, err = io.ReadFull(stream, raw); err == nil {
				b.format.decode(inside, raw)
				store(column, row+i, inside)
			}
		}
		if err == nil && (b.codec == deflateCodec || b.codec == oldDeflate) {
			err = verifyChecksum(stream, int64(b.height-rows)*int64(len(raw)))
		}
		if err != nil {
			return damagedf("block %d: %v", block, err)
		}
	}
	return nil
}

func (b *blocks) unpack(packed io.Reader) (io.Reader, error) {
	switch b.codec {
	case uncompressed:
		return packed, nil
	case lzwCodec:
		return lzw.NewReader(packed, lzw.MSB, 8), nil
	}
	return zlib.NewReader(packed)
}

// verifyChecksum reads past the padding to the end of a stream, where deflate checks it.
func verifyChecksum(stream io.Reader, padding int64) error {
	if _, err := io.Copy(io.Discard, io.LimitReader(stream, padding+1)); err != nil {
		return fmt.Errorf("at its end: %w", err)
	}
	return nil
}
