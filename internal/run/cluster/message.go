package cluster

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/tile"
)

type kind int

const (
	kindBeat    kind = iota // either way: still alive
	kindDrivers             // from rank 0: the job uses OpenCL
	kindProblem             // from rank 0: a broadcast of Size bytes follows
	kindTask                // from rank 0: compute Task on Device, and answer under Call
	kindStop                // from rank 0: its last message
	kindReady               // to rank 0: Devices and Warnings
	kindAnswer              // to rank 0: for Call, a Failure or else a result
	kindFailed              // to rank 0: the whole rank's Failure
	kindGone                // to rank 0: the answer to kindStop, and the last message
)

// message is a gob of its exported fields, and then the result if it has one.
type message struct {
	Kind     kind
	Size     int
	Build    string
	Call     int
	Device   int
	Task     *tile.Task
	Devices  []offer
	Warnings []string
	Failure  *failure

	result *tile.Result
}

// offer describes a rank's device.
type offer struct {
	Name  string
	Slots int
}

// failure is an error as it travels.
type failure struct {
	Text  string
	Input bool
}

func failureOf(err error) *failure {
	if err == nil {
		return nil
	}
	return &failure{err.Error(), errors.Is(err, fault.ErrInput)}
}

func (f *failure) Error() string        { return f.Text }
func (f *failure) Is(target error) bool { return f.Input && target == fault.ErrInput }

func (m *message) encode() ([]byte, error) {
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(m); err != nil || m.result == nil {
		return buffer.Bytes(), err
	}
	return tile.AppendResult(buffer.Bytes(), m.result)
}

func decode(body []byte) (*message, error) {
	var m message
	buffer := bytes.NewBuffer(body)
	err := gob.NewDecoder(buffer).Decode(&m)
	if err == nil && m.Kind == kindAnswer && m.Failure == nil {
		m.result, err = tile.DecodeResult(buffer.Bytes())
	}
	if err != nil {
		return nil, fmt.Errorf("a message is unreadable: %w; run the same krigo-mpi on every machine", err)
	}
	return &m, nil
}
