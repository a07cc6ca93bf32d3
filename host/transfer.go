package host

import "unsafe"

// Element is what a buffer can be an array of.
type Element interface {
	~int32 | ~uint32 | ~int64 | ~uint64 | ~float32 | ~float64
}

// Upload returns a buffer that holds a copy of data.
func Upload[T Element](b *Batch, data []T) *Buffer {
	buffer := b.Alloc(len(data) * int(unsafe.Sizeof(data[0])))
	transfer(b, toDevice, buffer, 0, data)
	return buffer
}

// Download fills data from the start of a buffer.
func Download[T Element](b *Batch, buffer *Buffer, data []T) { transfer(b, toHost, buffer, 0, data) }

type direction bool

const (
	toDevice direction = true
	toHost   direction = false
)

// transfer copies data to or from a buffer, starting at its element first.
func transfer[T Element](b *Batch, way direction, buffer *Buffer, first int, data []T) {
	if b.Err() != nil || len(data) == 0 {
		return
	}
	size := int(unsafe.Sizeof(data[0]))
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), len(data)*size)
	switch {
	case buffer.shared == nil:
		b.fail(b.session.enqueueCopy(way, buffer, first*size, bytes), "copying")
	case way == toDevice:
		copy(buffer.shared[first*size:][:len(bytes)], bytes)
	default:
		copy(bytes, buffer.shared[first*size:][:len(bytes)])
	}
}
