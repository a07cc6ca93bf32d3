package raster

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io"
	"slices"
)

const (
	maxTileSide = 1 << 16
	maxRowBytes = 256 << 20
	// No codec packs tighter than this, so a small file cannot claim a huge block.
	maxPacking = 1 << 16
)

// blocks are the strips or tiles of one band of an image.
type blocks struct {
	*tiffFile
	format          sampleFormat
	codec           *codec
	columns, rows   int // of the image
	width, height   int // of a block
	offsets, counts []uint64
}

// scanner reads a band. The samples of a block that was never written are blank.
func (d *directory) scanner(band int, blank float64) scanner {
	return func(ctx context.Context, wanted selection, update func(value *float64, sample float64)) error {
		b, err := d.blocks(band)
		if err = cmp.Or(d.err, err); err != nil {
			return err
		}
		raw, samples := make([]byte, b.format.rowBytes(b.width)), make([]float64, b.width)
		for block, count := range b.counts {
			cells := b.cells(block)
			if !wanted.touches(cells) {
				continue
			}
			if count == 0 {
				blanks := slices.Repeat([]float64{blank}, cells.Dx())
				for row := cells.Min.Y; row < cells.Max.Y; row++ {
					wanted.visit(cells.Min.X, row, blanks, update)
				}
				continue
			}
			err := b.eachRow(ctx, block, raw, wanted, func(row int) {
				b.format.decode(samples[:cells.Dx()], raw)
				wanted.visit(cells.Min.X, row, samples[:cells.Dx()], update)
			})
			if err != nil {
				return damagedf("block %d: %v", block, err)
			}
		}
		return nil
	}
}

func (d *directory) blocks(band int) (*blocks, error) {
	const separatePlanes = 2
	b := &blocks{tiffFile: d.tiffFile}
	b.columns, b.rows = d.size()
	plane, planes, interleaved := 0, 1, d.integer(tagSamplesPerPixel, 1)
	if d.integer(tagPlanarConfiguration, 1) == separatePlanes {
		plane, planes, band, interleaved = band, interleaved, 0, 1
	}
	var codecErr, formatErr error
	b.codec, codecErr = newCodec(d.integer(tagCompression, uncompressed))
	b.format, formatErr = d.sampleFormat(band, interleaved)
	if err := cmp.Or(codecErr, formatErr); err != nil {
		return nil, err
	}
	if d.entries[tagTileWidth] == nil {
		b.width, b.height = b.columns, min(d.integer(tagRowsPerStrip, b.rows), b.rows)
		b.offsets, b.counts = d.integers(tagStripOffsets), d.integers(tagStripByteCounts)
	} else {
		b.width, b.height = d.integer(tagTileWidth, 0), d.integer(tagTileHeight, 0)
		b.offsets, b.counts = d.integers(tagTileOffsets), d.integers(tagTileByteCounts)
		if max(b.width, b.height) > maxTileSide {
			return nil, unsupportedf("tiles of %d by %d", b.width, b.height)
		}
	}
	if b.width < 1 || b.height < 1 || b.format.rowBytes(b.width) > maxRowBytes {
		return nil, damagedf("its blocks are %d by %d", b.width, b.height)
	}
	perPlane := b.across() * ((b.rows + b.height - 1) / b.height)
	if want := perPlane * planes; len(b.offsets) != want || len(b.counts) != want || plane >= planes {
		return nil, damagedf("it lists %d of its %d blocks", min(len(b.offsets), len(b.counts)), want)
	}
	b.offsets, b.counts = b.offsets[plane*perPlane:][:perPlane], b.counts[plane*perPlane:][:perPlane]
	return b, b.checkSizes()
}

func (b *blocks) across() int { return (b.columns + b.width - 1) / b.width }

// cells are those of a block, without the padding of the outer tiles.
func (b *blocks) cells(block int) image.Rectangle {
	column, row := block%b.across()*b.width, block/b.across()*b.height
	return image.Rect(column, row, min(column+b.width, b.columns), min(row+b.height, b.rows))
}

// checkSizes finds a file that is cut short, even where the cells that are wanted are whole.
func (b *blocks) checkSizes() error {
	for block, count := range b.counts {
		unpacked := uint64(b.cells(block).Dy()) * uint64(b.format.rowBytes(b.width))
		if count != 0 && (!b.holds(b.offsets[block], count) || unpacked > count*maxPacking) {
			return damagedf("block %d is cut short", block)
		}
	}
	return nil
}

// eachRow unpacks a block into raw a row at a time, and calls use for the rows that are wanted.
func (b *blocks) eachRow(ctx context.Context, block int, raw []byte, wanted selection, use func(row int)) error {
	packed := io.NewSectionReader(b.file, int64(b.offsets[block]), int64(b.counts[block]))
	stream, err := b.codec.unpack(packed)
	if err != nil {
		return err
	}
	cells := b.cells(block)
	for row := cells.Min.Y; row < cells.Max.Y; row++ {
		isWanted := wanted.touches(image.Rect(cells.Min.X, row, cells.Max.X, row+1))
		switch {
		case b.codec.id != uncompressed:
			_, err = io.ReadFull(stream, raw)
		case isWanted:
			_, err = packed.ReadAt(raw, int64(row-cells.Min.Y)*int64(len(raw)))
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if isWanted {
			use(row)
		}
	}
	if !b.codec.hasChecksum() {
		return nil
	}
	padding := int64(b.height-cells.Dy()) * int64(len(raw))
	if _, err := io.Copy(io.Discard, io.LimitReader(stream, padding+1)); err != nil {
		return fmt.Errorf("at its end: %w", err)
	}
	return nil
}
