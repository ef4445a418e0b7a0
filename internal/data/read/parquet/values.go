package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
)

// adder returns the function that adds a value of the type, other than null, to a column.
func adder(t parquet.Type, declared *format.SchemaElement, into *cells.Builder) (func(parquet.Value), error) {
	if _, half := declared.LogicalType.Value.(*format.Float16Type); half {
		return func(v parquet.Value) { into.Value(table.Number, float16(binary.LittleEndian.Uint16(v.ByteArray()))) }, nil
	}
	if declared.ConvertedType.Valid && declared.ConvertedType.V == deprecated.Interval {
		return nil, errors.New("its type INTERVAL is not supported, as months have no fixed length; store it as a number")
	}
	var logical format.LogicalTypeValue
	if annotation := t.LogicalType(); annotation != nil {
		logical = annotation.Value
	}
	switch logical := logical.(type) {
	case nil, *format.StringType, *format.EnumType, *format.JsonType, *format.NullType:
	case *format.IntType:
		if !logical.IsSigned {
			return func(v parquet.Value) { addUnsigned(into, v) }, nil
		}
	case *format.DecimalType:
		return func(v parquet.Value) { addDecimal(into, v, int(logical.Scale)) }, nil
	case *format.DateType:
		return func(v parquet.Value) { into.Value(table.Date, float64(v.Int32())) }, nil
	case *format.TimestampType:
		perSecond := int64(time.Second / logical.Unit.Value.Duration())
		return func(v parquet.Value) {
			into.Value(table.Date, cells.Days(time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond))))
		}, nil
	case *format.UUIDType:
		return func(v parquet.Value) {
			b := v.ByteArray()
			into.Text(fmt.Appendf(nil, "%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]))
		}, nil
	default:
		return nil, fmt.Errorf("its type %v is not supported; store it as a number, text, logical or date", t)
	}
	return func(v parquet.Value) { addPhysical(into, v) }, nil
}

// float16 widens an IEEE 754 number of half precision: a sign, 5 bits of exponent and 10 of fraction.
func float16(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	size := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction > 0:
		return math.NaN()
	case exponent == 31:
		size = math.Inf(1)
	}
	return math.Copysign(size, float64(int16(bits)))
}

func addPhysical(into *cells.Builder, v parquet.Value) {
	switch v.Kind() {
	case parquet.Double:
		into.Value(table.Number, v.Double())
	case parquet.Float: // as the decimal that it stands for: 0.1, not 0.10000000149
		var scratch [24]byte
		value, _ := strconv.ParseFloat(string(strconv.AppendFloat(scratch[:0], float64(v.Float()), 'e', -1, 32)), 64)
		into.Value(table.Number, value)
	case parquet.Int32:
		into.Whole(int64(v.Int32()))
	case parquet.Int64:
		into.Whole(v.Int64())
	case parquet.Boolean:
		into.Logical(v.Boolean())
	case parquet.Int96: // the timestamps of Spark and Impala: nanoseconds, then a Julian day
		const julian1970 = 2440588
		parts := v.Int96()
		into.Value(table.Date, cells.Days(time.Unix((int64(parts[2])-julian1970)*86400, int64(parts[1])<<32|int64(parts[0]))))
	default:
		if text := v.ByteArray(); utf8.Valid(text) {
			into.Text(text)
		} else {
			into.Text(fmt.Appendf(nil, `\x%x`, text))
		}
	}
}

func addUnsigned(into *cells.Builder, v parquet.Value) {
	switch {
	case v.Kind() == parquet.Int32:
		into.Whole(int64(v.Uint32()))
	case v.Uint64() <= math.MaxInt64:
		into.Whole(v.Int64())
	default:
		into.Digits(strconv.AppendUint(nil, v.Uint64(), 10))
	}
}

// addDecimal rounds once, and so gives the number that the same digits give in a text file.
func addDecimal(into *cells.Builder, v parquet.Value, scale int) {
	var unscaled big.Int
	switch v.Kind() {
	case parquet.Int32:
		unscaled.SetInt64(int64(v.Int32()))
	case parquet.Int64:
		unscaled.SetInt64(v.Int64())
	default: // two's complement, high byte first
		bytes := v.ByteArray()
		if unscaled.SetBytes(bytes); len(bytes) > 0 && bytes[0] >= 0x80 {
			unscaled.Sub(&unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
		}
	}
	if unscaled.BitLen() < 49 && scale >= 0 && scale <= 22 { // both are exact as floats
		into.Value(table.Number, float64(unscaled.Int64())/math.Pow10(scale))
		return
	}
	digits := unscaled.String()
	if whole := len(digits) - scale; whole > 15 && scale >= 0 && strings.Trim(digits[whole:], "0") == "" {
		into.Digits([]byte(digits[:whole]))
		return
	}
	value, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(-scale), 64) // beyond the range it is infinite
	into.Value(table.Number, value)
}
