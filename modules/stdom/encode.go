package stdom

import "encoding/binary"

// frameFields is a Frame as it travels between the ranks of a cluster.
type frameFields struct {
	Geographic bool
	Origin     [3]float64
	Axes       [3][3]float64
}

// GobEncode lets a Set be sent to another process of the same program. The form is not for storing.
func (f *Frame) GobEncode() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, frameFields{f.geographic, f.origin, f.axes})
}

// GobDecode is the inverse of GobEncode.
func (f *Frame) GobDecode(encoded []byte) error {
	var fields frameFields
	_, err := binary.Decode(encoded, binary.LittleEndian, &fields)
	*f = Frame{fields.Geographic, fields.Origin, fields.Axes}
	return err
}
