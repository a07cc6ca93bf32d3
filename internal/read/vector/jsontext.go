package vector

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
)

const recordSeparator = "\x1e" // before each value of a sequence (RFC 7464)

// StartsJSON reports whether text starts like an object, or like a list of objects or of lists.
func StartsJSON(text []byte) bool {
	const blanks = " \t\r\n" + recordSeparator
	rest, isList := bytes.CutPrefix(bytes.TrimLeft(text, blanks), []byte("["))
	rest = bytes.TrimLeft(rest, blanks)
	return len(rest) > 0 && (rest[0] == '{' || isList && (rest[0] == '[' || rest[0] == ']'))
}

// standardJSON replaces Python's NaN by null, quotes its Infinity, and blanks the marks of a sequence. Lines stay as they are.
func standardJSON(document []byte) []byte {
	replacements := [...][2]string{{"NaN", "null"}, {"-Infinity", `"-Infinity"`}, {"Infinity", `"Infinity"`}, {recordSeparator, " "}}
	var mended []byte
	copied, inString := 0, false
	for at := 0; at < len(document); at++ {
		switch c := document[at]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			at++
		case !inString && (c == 'N' || c == '-' || c == 'I' || c == recordSeparator[0]):
			for _, r := range replacements {
				if bytes.HasPrefix(document[at:], []byte(r[0])) {
					mended = append(append(mended, document[copied:at]...), r[1]...)
					copied = at + len(r[0])
					at = copied - 1
					break
				}
			}
		}
	}
	if mended == nil {
		return document
	}
	return append(mended, document[copied:]...)
}

// jsonValues parts a document into its values, of which there is at least one. An error comes with its line.
func jsonValues(document []byte) (values []json.RawMessage, line int, err error) {
	decoder := json.NewDecoder(bytes.NewReader(document))
	for {
		var value json.RawMessage
		start := decoder.InputOffset()
		err := decoder.Decode(&value)
		if err == nil {
			values = append(values, value)
			continue
		}
		if errors.Is(err, io.EOF) && len(values) > 0 {
			return values, 0, nil
		}
		// Unlike the decoder, Unmarshal counts its offset from a known place.
		end := int64(len(document))
		if wrong, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(document[start:], &value)); ok {
			end, err = start+wrong.Offset, wrong
		}
		return nil, 1 + bytes.Count(document[:end], []byte{'\n'}), err
	}
}
