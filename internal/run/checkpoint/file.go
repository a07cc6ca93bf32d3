package checkpoint

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"github.com/krigo/krigo/internal/run/tile"
)

const (
	signature           = "krigo checkpoint "
	firstLine           = signature + "2\n"
	firstLineOfVersion1 = signature + "1\n"
	headSize            = 16
	sumSize             = 4
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	errForeign = errors.New("it is not a checkpoint")
	errVersion = errors.New("it is a checkpoint of another version of krigo")
	errDamaged = errors.New("it is cut short or damaged")
)

// Head describes the run that wrote a checkpoint.
type Head struct {
	Version     int             `json:"-"`
	Fingerprint Fingerprint     `json:"fingerprint"`
	Choices     json.RawMessage `json:"choices,omitempty"` // what the run fitted and chose; version 1 has none
}

// ReadHead returns nil unless there is a sound checkpoint at path. Open says what is wrong with any other file.
func ReadHead(path string) *Head {
	f, err := open(path)
	if err != nil {
		return nil
	}
	_ = f.Close() // nothing was written
	return &f.head
}

// file is an open checkpoint.
type file struct {
	*os.File
	head    Head
	offsets map[int]int64 // by tile
	end     int64         // of the sound records
	buffer  []byte
}

// create replaces the file at path, and leaves none if it fails.
func create(path string, head Head) (*file, error) {
	body, err := json.Marshal(head)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	_ = os.Remove(path) // if it stays, the next call says why
	handle, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	f := &file{File: handle, head: head, offsets: map[int]int64{}}
	if err := f.append(append([]byte(firstLine), seal(append(make([]byte, headSize), body...), 0)...)); err != nil {
		f.remove()
		return nil, err
	}
	return f, nil
}

// open reads a checkpoint's head.
func open(path string) (*file, error) {
	handle, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	f := &file{File: handle, offsets: map[int]int64{}}
	if err := f.readHead(); err != nil {
		_ = f.Close() // nothing was written
		return nil, err
	}
	return f, nil
}

func (f *file) readHead() error {
	line := make([]byte, len(firstLine))
	n, err := f.ReadAt(line, 0)
	switch known := min(n, len(signature)); {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case string(line[:known]) != signature[:known]:
		return errForeign
	case string(line[:n]) != firstLine[:n] && string(line[:n]) != firstLineOfVersion1[:n]:
		return errVersion
	}
	_, body, err := f.record(int64(len(firstLine)))
	if err != nil {
		return err
	}
	f.end = int64(len(firstLine) + headSize + len(body) + sumSize)
	if string(line) == firstLineOfVersion1 {
		f.head.Version = 1
		return json.Unmarshal(body, &f.head.Fingerprint)
	}
	f.head.Version = 2
	return json.Unmarshal(body, &f.head)
}

// scan finds the sound tiles, and cuts off what follows them.
func (f *file) scan() error {
	for {
		index, body, err := f.record(f.end)
		if errors.Is(err, errDamaged) {
			return f.Truncate(f.end)
		}
		if err != nil {
			return err
		}
		f.offsets[index] = f.end
		f.end += int64(headSize + len(body) + sumSize)
	}
}

// record returns a body that is valid until the next read or write.
func (f *file) record(offset int64) (index int, body []byte, err error) {
	info, err := f.Stat()
	if err != nil {
		return 0, nil, err
	}
	room := info.Size() - offset - headSize - sumSize
	if room < 0 {
		return 0, nil, errDamaged
	}
	var head [headSize]byte
	if _, err := f.ReadAt(head[:], offset); err != nil {
		return 0, nil, err
	}
	length := binary.LittleEndian.Uint64(head[:])
	if length > uint64(room) {
		return 0, nil, errDamaged
	}
	f.buffer = append(f.buffer[:0], make([]byte, headSize+length+sumSize)...)
	if _, err := f.ReadAt(f.buffer, offset); err != nil {
		return 0, nil, err
	}
	content, sum := f.buffer[:headSize+length], f.buffer[headSize+length:]
	if crc32.Checksum(content, castagnoli) != binary.LittleEndian.Uint32(sum) {
		return 0, nil, errDamaged
	}
	return int(binary.LittleEndian.Uint64(head[8:])), content[headSize:], nil
}

// seal completes a record whose body follows room for its head.
func seal(record []byte, index int) []byte {
	binary.LittleEndian.PutUint64(record, uint64(len(record)-headSize))
	binary.LittleEndian.PutUint64(record[8:], uint64(index))
	return binary.LittleEndian.AppendUint32(record, crc32.Checksum(record, castagnoli))
}

func (f *file) append(content []byte) error {
	if _, err := f.WriteAt(content, f.end); err != nil {
		return err
	}
	f.end += int64(len(content))
	return nil
}

func (f *file) save(index int, result *tile.Result) error {
	record, err := tile.AppendResult(append(f.buffer[:0], make([]byte, headSize)...), result)
	if err != nil {
		return err
	}
	f.buffer = seal(record, index)
	offset := f.end
	if err := f.append(f.buffer); err != nil {
		return err
	}
	f.offsets[index] = offset
	return nil
}

func (f *file) load(index int) (*tile.Result, error) {
	stored, body, err := f.record(f.offsets[index])
	if err == nil && stored != index {
		err = errDamaged
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w; is another run using it?", f.Name(), err)
	}
	return tile.DecodeResult(body)
}

func (f *file) remove() {
	_ = f.Close() // the content is being thrown away
	_ = os.Remove(f.Name())
}
