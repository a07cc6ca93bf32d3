package checkpoint

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
)

// fingerprint holds a digest of each named part of a run.
type fingerprint map[string]string

func fingerprintOf(parts map[string]any) fingerprint {
	digests := fingerprint{}
	for name, part := range parts {
		sum := sha256.New()
		d := digester{bufio.NewWriter(sum)}
		d.value(reflect.ValueOf(part))
		_ = d.Flush() // a hash takes every write
		digests[name] = hex.EncodeToString(sum.Sum(nil))
	}
	return digests
}

// differences names the parts that are not the same in both.
func (f fingerprint) differences(other fingerprint) []string {
	both := maps.Clone(f)
	maps.Copy(both, other)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(name string) bool { return f[name] == other[name] })
}

// digester writes out plain data, private fields included. Unlike gob it gives the same bytes in every process,
// and unlike JSON it takes NaN and millions of numbers in its stride.
type digester struct{ *bufio.Writer }

func (d digester) number(n uint64) {
	_, _ = d.Write(binary.LittleEndian.AppendUint64(d.AvailableBuffer(), n))
}

func (d digester) text(s string) {
	d.number(uint64(len(s)))
	_, _ = d.WriteString(s)
}

func (d digester) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanFloat():
		d.number(math.Float64bits(v.Float()))
	case v.CanInt():
		d.number(uint64(v.Int()))
	case v.CanUint():
		d.number(v.Uint())
	case kind == reflect.Bool, kind == reflect.String, kind == reflect.Invalid:
		d.text(fmt.Sprint(v))
	case kind == reflect.Pointer, kind == reflect.Interface:
		if d.text(fmt.Sprint(v.IsNil())); !v.IsNil() {
			d.text(v.Elem().Type().String())
			d.value(v.Elem())
		}
	case kind == reflect.Slice, kind == reflect.Array:
		d.number(uint64(v.Len()))
		for i := range v.Len() {
			d.value(v.Index(i))
		}
	case kind == reflect.Struct:
		for i := range v.NumField() {
			d.value(v.Field(i))
		}
	case kind == reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
		d.number(uint64(len(keys)))
		for _, key := range keys {
			d.value(key)
			d.value(v.MapIndex(key))
		}
	default:
		panic("checkpoint: a " + v.Type().String() + " has no fingerprint")
	}
}
