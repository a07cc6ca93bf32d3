package tile

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"slices"
)

// outline is a Result without its values, which gob would take several times as long to code.
type outline struct {
	Lengths []int
	Tally   Tally
}

// AppendResult appends a result, bit for bit: a gob of its outline, then the values as little-endian doubles.
// Checkpoints store this form, so a change needs a new version of theirs.
func AppendResult(to []byte, result *Result) ([]byte, error) {
	head, count := outline{Tally: result.Tally}, 0
	for _, values := range result.Values {
		head.Lengths, count = append(head.Lengths, len(values)), count+len(values)
	}
	buffer := bytes.NewBuffer(to)
	err := gob.NewEncoder(buffer).Encode(head)
	to = slices.Grow(buffer.Bytes(), 8*count)
	for _, values := range result.Values {
		if err == nil {
			to, err = binary.Append(to, binary.LittleEndian, values)
		}
	}
	return to, err
}

// DecodeResult is the inverse of AppendResult.
func DecodeResult(from []byte) (*Result, error) {
	var head outline
	buffer := bytes.NewBuffer(from)
	if err := gob.NewDecoder(buffer).Decode(&head); err != nil {
		return nil, fmt.Errorf("decoding a tile: %w", err)
	}
	result := &Result{Tally: head.Tally}
	for _, length := range head.Lengths {
		if length < 0 || length > buffer.Len()/8 {
			return nil, errors.New("decoding a tile: its values are cut short")
		}
		values := make([]float64, length)
		if _, err := binary.Decode(buffer.Next(8*length), binary.LittleEndian, values); err != nil {
			return nil, fmt.Errorf("decoding a tile: %w", err)
		}
		result.Values = append(result.Values, values)
	}
	return result, nil
}
