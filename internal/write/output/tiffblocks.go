package output

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// tiffCodecs are the values of the tag Compression, by their names in a job.
var tiffCodecs = map[string]int64{"": uncompressed, "none": uncompressed, "deflate": deflateCodec, "zstd": zstdCodec}

const (
	uncompressed = 1
	deflateCodec = 8
	zstdCodec    = 50000
)

// blockSink writes a tiled or compressed GeoTIFF. It gathers a row of blocks of each field, appends them to the file,
// and fills in the header at the end.
type blockSink struct {
	geoTIFF
	file           *atomicfile.File
	big            bool
	end            int64
	offsets, sizes []int64
	rows           [][]byte // for each field, the samples of the rows that wait
	waiting        int
	zstd           *zstd.Encoder
}

func (g geoTIFF) openBlocks(file *atomicfile.File) (*blockSink, error) {
	width, height := g.blockSize()
	blocks := g.bands() * g.blocksAcross() * g.blocksDown()
	s := &blockSink{geoTIFF: g, file: file, offsets: make([]int64, blocks), sizes: make([]int64, blocks)}
	// Noise comes out of a codec a little larger than it went in.
	worst := 1.01 * float64(blocks) * float64(sampleBytes*width*height+64)
	s.big = float64(len(s.header()))+worst > math.MaxUint32
	s.end = int64(len(s.header()))
	for range g.fields {
		s.rows = append(s.rows, make([]byte, sampleBytes*height*g.Grid.Columns))
	}
	var err error
	if g.codec() == zstdCodec {
		s.zstd, err = zstd.NewWriter(nil, zstd.WithWindowSize(1<<20))
	}
	return s, err
}

func (s *blockSink) header() []byte {
	return padded(tiffHeader(s.entries(s.offsets, s.sizes, s.big), s.big), pageBytes)
}

func (s *blockSink) write(tile Tile) error {
	columns, step := s.Grid.Columns, s.step(tile)
	_, height := s.blockSize()
	for first := 0; first < tile.targets(); first += columns {
		for position, field := range s.fields {
			values := tile.Values[field][first : first+columns]
			if at := packFloats(s.rows[position][sampleBytes*s.waiting*columns:], values, false); at >= 0 {
				return overflow(s.file, s.bandName(field, step), values[at])
			}
		}
		s.waiting++
		if row := (tile.First + first) / columns; s.waiting == height || row == s.Grid.Rows-1 {
			if err := s.flush(step, row/height); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *blockSink) flush(step, blockRow int) error {
	across := s.blocksAcross()
	packed := make([][]byte, len(s.fields)*across)
	err := parallel.Chunks(context.Background(), len(packed), 1, func(i, _ int) {
		packed[i] = s.pack(s.cut(s.rows[i/across], i%across))
	})
	if err != nil {
		return err
	}
	for i, block := range packed {
		band := i/across*s.steps() + step
		index := (band*s.blocksDown()+blockRow)*across + i%across
		if _, err := s.file.WriteAt(block, s.end); err != nil {
			return failed(s.file, err)
		}
		s.offsets[index], s.sizes[index] = s.end, int64(len(block))
		s.end += int64(len(block))
	}
	s.waiting = 0
	return nil
}

// cut copies a block out of the rows that wait. A tile is padded to its full size, and the last strip is not.
func (s *blockSink) cut(rows []byte, blockColumn int) []byte {
	width, height := s.blockSize()
	if !s.Tiled {
		height = s.waiting
	}
	blockBytes, rowBytes := sampleBytes*width, sampleBytes*s.Grid.Columns
	block := make([]byte, blockBytes*height)
	for row := range s.waiting {
		copy(block[row*blockBytes:][:blockBytes], rows[row*rowBytes:][blockColumn*blockBytes:rowBytes])
	}
	return block
}

var deflaters = sync.Pool{New: func() any { return zlib.NewWriter(nil) }}

func (s *blockSink) pack(block []byte) []byte {
	if s.codec() == uncompressed {
		return block
	}
	width, _ := s.blockSize()
	predictFloats(block, width)
	if s.zstd != nil {
		return s.zstd.EncodeAll(block, nil)
	}
	var packed bytes.Buffer
	deflater := deflaters.Get().(*zlib.Writer)
	defer deflaters.Put(deflater)
	deflater.Reset(&packed)
	_, _ = deflater.Write(block) // a buffer takes every write
	_ = deflater.Close()
	return packed.Bytes()
}

// predictFloats applies Adobe's technical note 3 to each row: the top bytes of all samples come first, then the next
// ones, and each byte becomes its difference from the one before.
func predictFloats(block []byte, width int) {
	planes := make([]byte, sampleBytes*width)
	for row := range slices.Chunk(block, len(planes)) {
		for i := range width {
			bits := binary.LittleEndian.Uint32(row[sampleBytes*i:])
			for plane := range sampleBytes {
				planes[plane*width+i] = byte(bits >> (24 - 8*plane))
			}
		}
		var previous byte
		for i, b := range planes {
			row[i], previous = b-previous, b
		}
	}
}

func (s *blockSink) finish() error {
	_, err := s.file.WriteAt(s.header(), 0)
	return failed(s.file, err)
}
