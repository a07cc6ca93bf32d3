package vector

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/krigo/krigo/internal/read/dates"
)

// parquetColumn yields the values of one column, through all groups of rows.
type parquetColumn struct {
	leaf   *parquet.Column
	cell   func(parquet.Value) Cell
	pages  parquet.Pages
	page   parquet.Page
	values parquet.ValueReader // of page; nil once they are all read
	buffer []parquet.Value
	unread []parquet.Value
}

// next returns a value that is good until the next call.
func (c *parquetColumn) next() (parquet.Value, error) {
	for len(c.unread) == 0 {
		if err := c.fill(); err != nil {
			return parquet.Value{}, fmt.Errorf("column %q: %w", c.leaf.Name(), err)
		}
	}
	value := c.unread[0]
	c.unread = c.unread[1:]
	return value, nil
}

func (c *parquetColumn) fill() (err error) {
	if c.pages == nil {
		c.pages, c.buffer = c.leaf.Pages(), make([]parquet.Value, 256)
	}
	if c.values == nil {
		parquet.Release(c.page)
		if c.page, err = c.pages.ReadPage(); err != nil {
			c.page = nil
			return err
		}
		c.values = c.page.Values()
	}
	count, err := c.values.ReadValues(c.buffer)
	c.unread = c.buffer[:count]
	if errors.Is(err, io.EOF) || err == nil && count == 0 {
		c.values = nil
		return nil
	}
	return err
}

func (c *parquetColumn) close() {
	if c.pages != nil {
		_ = c.pages.Close() // nothing was written
	}
}

func logicalType(leaf *parquet.Column) format.LogicalTypeValue {
	if logical := leaf.Type().LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

// cellReader returns nil for a type that no cell has.
func cellReader(leaf *parquet.Column) func(parquet.Value) Cell {
	switch kind := logicalType(leaf).(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		return func(v parquet.Value) Cell { return wordsCell(string(v.ByteArray())) }
	case *format.UUIDType:
		return func(v parquet.Value) Cell { return wordsCell(fmt.Sprintf("%x", v.ByteArray())) }
	case *format.NullType:
		return func(parquet.Value) Cell { return Cell{} }
	case *format.DateType:
		return func(v parquet.Value) Cell { return instantCell(int64(v.Int32()) * dates.Day) }
	case *format.TimestampType:
		return func(v parquet.Value) Cell { return instantCell(inMillis(v.Int64(), kind.Unit)) }
	case *format.TimeType:
		return func(v parquet.Value) Cell {
			return wordsCell(time.UnixMilli(inMillis(wholeNumber(v), kind.Unit)).UTC().Format("15:04:05.999"))
		}
	case *format.DecimalType:
		return func(v parquet.Value) Cell { return decimalCell(v, int(kind.Scale)) }
	case *format.IntType:
		if !kind.IsSigned {
			return unsignedCell
		}
	case nil:
	default:
		return nil
	}
	switch leaf.Type().Kind() {
	case parquet.Boolean:
		return func(v parquet.Value) Cell { return wordsCell(strconv.FormatBool(v.Boolean())) }
	case parquet.Int32, parquet.Int64:
		return func(v parquet.Value) Cell { return wholeCell(wholeNumber(v)) }
	case parquet.Int96:
		return oldTimestampCell
	case parquet.Float:
		return func(v parquet.Value) Cell { return singleCell(float64(v.Float())) }
	case parquet.Double:
		return func(v parquet.Value) Cell { return NumberCell(v.Double()) }
	case parquet.ByteArray:
		return bytesCell
	}
	return nil
}

// bytesCell is for the text of writers that do not mark it. Other bytes become hexadecimal, in which WKB is known.
func bytesCell(v parquet.Value) Cell {
	if raw := v.ByteArray(); !utf8.Valid(raw) || len(raw) > 0 && raw[0] <= 1 {
		return wordsCell(fmt.Sprintf("%X", raw))
	}
	return wordsCell(string(v.ByteArray()))
}

func wholeNumber(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func unsignedCell(v parquet.Value) Cell {
	if v.Kind() == parquet.Int32 {
		return wholeCell(uint64(v.Uint32()))
	}
	return wholeCell(v.Uint64())
}

func inMillis(count int64, unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MicroSeconds:
		return time.UnixMicro(count).Round(time.Millisecond).UnixMilli()
	case *format.NanoSeconds:
		return time.Unix(0, count).Round(time.Millisecond).UnixMilli()
	}
	return count
}

// oldTimestampCell reads the form of Spark and Impala: nanoseconds of the day, then the Julian day.
func oldTimestampCell(v parquet.Value) Cell {
	const julianDayOf1970 = 2_440_588
	words := v.Int96()
	nanos := int64(words[1])<<32 | int64(words[0])
	return instantCell((int64(words[2])-julianDayOf1970)*dates.Day + (nanos+500_000)/1_000_000)
}

// decimalCell reads an integer, or bytes of a big-endian one in two's complement, that counts units of the last place.
func decimalCell(v parquet.Value, scale int) Cell {
	units := big.NewInt(wholeNumber(v))
	if v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray {
		raw := v.ByteArray()
		units.SetBytes(raw)
		if len(raw) > 0 && raw[0] >= 0x80 {
			units.Sub(units, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
	}
	if scale == 0 {
		return numeralCell(units.String())
	}
	number, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", units, -scale), 64) // infinite if it is too large
	return NumberCell(number)
}
