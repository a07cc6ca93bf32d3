package vector

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

var errOversized = errors.New("a page unpacks to more than its header says")

// unpackers give at most size bytes. Those of the Parquet library grow their buffers without end on a damaged page.
var unpackers = map[format.CompressionCodec]func(packed []byte, size int) ([]byte, error){
	format.Uncompressed: func(packed []byte, _ int) ([]byte, error) { return packed, nil },
	format.Snappy: func(packed []byte, size int) ([]byte, error) {
		if length, err := snappy.DecodedLen(packed); err == nil && length > size {
			return nil, errOversized
		}
		return snappy.Decode(nil, packed)
	},
	format.Gzip: func(packed []byte, size int) ([]byte, error) {
		stream, err := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			return nil, err
		}
		return readAtMost(stream, size)
	},
	format.Brotli: func(packed []byte, size int) ([]byte, error) {
		return readAtMost(brotli.NewReader(bytes.NewReader(packed)), size)
	},
	format.Zstd: func(packed []byte, size int) ([]byte, error) {
		decoder, err := cappedZSTD()
		if err != nil {
			return nil, err
		}
		return decoder.DecodeAll(packed, make([]byte, 0, size))
	},
	format.Lz4Raw: func(packed []byte, size int) ([]byte, error) {
		unpacked := make([]byte, size)
		length, err := lz4.UncompressBlock(packed, unpacked)
		return unpacked[:length], err
	},
}

var cappedZSTD = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
})

func readAtMost(stream io.Reader, size int) ([]byte, error) {
	unpacked, err := io.ReadAll(io.LimitReader(stream, int64(size)+1))
	if len(unpacked) > size {
		return nil, errOversized
	}
	return unpacked, err
}

// codecOf is Uncompressed for a column without rows, which names none.
func codecOf(leaf *parquet.Column) format.CompressionCodec {
	if codec := leaf.Compression(); codec != nil {
		return codec.CompressionCodec()
	}
	return format.Uncompressed
}

func (l *Layer) checkCodecs(leaves []*parquet.Column) error {
	for _, leaf := range leaves {
		if codec := codecOf(leaf); unpackers[codec] == nil && leaf.MaxRepetitionLevel() == 0 {
			return fault.Inputf("%s: the column %s is compressed with %s, which krigo does not read; save the file with snappy or zstd",
				l.name, spelling.Quote(leaf.Name()), codec)
		}
	}
	return nil
}
