package host

// Stream fills a buffer with reals and wides in any mix, a small piece at a time. It spares the caller a copy of
// a large buffer in its own memory, whose page faults cost more than the transfer.
type Stream struct {
	batch  *Batch
	buffer *Buffer
	single bool
	sent   int // reals

	piece  []float64
	narrow []float32
}

// Stream starts a buffer of size bytes.
func (b *Batch) Stream(size int) *Stream {
	const pieceLength = 1 << 15
	length := min(size/b.session.RealSize()+1, pieceLength)
	s := &Stream{batch: b, buffer: b.Alloc(size), single: b.session.Precision == Single, piece: make([]float64, 0, length)}
	if s.single {
		s.narrow = make([]float32, length)
	}
	return s
}

// Real adds one of the kernels' real.
func (s *Stream) Real(value float64) {
	if len(s.piece) == cap(s.piece) {
		s.send()
	}
	s.piece = append(s.piece, value)
}

// Wide adds one of the kernels' wide.
func (s *Stream) Wide(value float64) {
	if s.Real(value); s.single {
		s.Real(value - float64(float32(value)))
	}
}

// Finish returns the buffer, with all that was added.
func (s *Stream) Finish() *Buffer {
	s.send()
	return s.buffer
}

func (s *Stream) send() {
	if s.single {
		for i, value := range s.piece {
			s.narrow[i] = float32(value)
		}
		transfer(s.batch, toDevice, s.buffer, s.sent, s.narrow[:len(s.piece)])
	} else {
		transfer(s.batch, toDevice, s.buffer, s.sent, s.piece)
	}
	s.sent, s.piece = s.sent+len(s.piece), s.piece[:0]
}
