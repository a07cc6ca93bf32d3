package raster

import (
	"bufio"
	"compress/zlib"
	"io"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"
)

// The values of the tag Compression.
const (
	uncompressed  = 1
	lzwCodec      = 5
	deflateCodec  = 8
	packBitsCodec = 32773
	oldDeflate    = 32946
	zstdCodec     = 50000
)

// The highest levels of ZSTD look back this far.
const maxZSTDWindow = 128 << 20

// codec unpacks one block after another.
type codec struct {
	id       int
	buffered *bufio.Reader
	zstd     *zstd.Decoder
}

func newCodec(id int) (*codec, error) {
	c := &codec{id: id, buffered: bufio.NewReader(nil)}
	switch id {
	case uncompressed, lzwCodec, deflateCodec, oldDeflate, packBitsCodec:
		return c, nil
	case zstdCodec:
		// Alone, the decoder starts no goroutine and needs no closing.
		var err error
		c.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(maxZSTDWindow))
		return c, err
	}
	if name, known := map[int]string{7: "JPEG", 34887: "LERC", 34925: "LZMA", 50001: "WebP", 50002: "JPEG XL"}[id]; known {
		return nil, unsupportedf("%s compression", name)
	}
	return nil, unsupportedf("compression %d", id)
}

func (c *codec) unpack(packed io.Reader) (io.Reader, error) {
	c.buffered.Reset(packed)
	switch c.id {
	case uncompressed:
		return c.buffered, nil
	case lzwCodec:
		return lzw.NewReader(c.buffered, lzw.MSB, 8), nil
	case packBitsCodec:
		return &packBits{packed: c.buffered}, nil
	case zstdCodec:
		return c.zstd, c.zstd.Reset(c.buffered)
	}
	return zlib.NewReader(c.buffered)
}

// hasChecksum reports whether reading a block to its end can show that it is damaged.
func (c *codec) hasChecksum() bool {
	return c.id == deflateCodec || c.id == oldDeflate || c.id == zstdCodec
}

// packBits unpacks the runs of section 9 of TIFF 6.0.
type packBits struct {
	packed  *bufio.Reader
	run     [128]byte
	pending []byte
}

func (p *packBits) Read(into []byte) (int, error) {
	for len(p.pending) == 0 {
		if err := p.readRun(); err != nil {
			return 0, err
		}
	}
	n := copy(into, p.pending)
	p.pending = p.pending[n:]
	return n, nil
}

func (p *packBits) readRun() error {
	const skip = -128
	header, err := p.packed.ReadByte()
	count := int(int8(header))
	if err != nil || count == skip {
		return err
	}
	if count >= 0 {
		p.pending = p.run[:count+1]
		_, err = io.ReadFull(p.packed, p.pending)
		return err
	}
	repeated, err := p.packed.ReadByte()
	p.pending = p.run[:1-count]
	for i := range p.pending {
		p.pending[i] = repeated
	}
	return err
}
