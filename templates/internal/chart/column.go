package chart

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/gofreport/gofreport/result"
)

// Long columns are packed, without loss, to about a third of their size in JSON.
const leastPacked = 64

// numbers is a column of coordinates. Packed, each m·10ᵉ is the integer 16m + e − least, where
// least is the column's least e, and a missing one is 15.
type numbers []float64

const (
	exponents     = 16
	missingNumber = exponents - 1
)

func (n numbers) MarshalJSON() ([]byte, error) {
	if len(n) < leastPacked {
		return result.Numbers(n).MarshalJSON()
	}
	mantissas, powers := make([]int64, len(n)), make([]int, len(n))
	least := math.MaxInt16
	for i, value := range n {
		if value != 0 && value-value == 0 {
			mantissas[i], powers[i] = decimal(value)
			least = min(least, powers[i])
		}
	}
	out := fmt.Appendf(make([]byte, 0, 4*len(n)+40), `{"least":%d,"numbers":"`, least)
	for i, m := range mantissas {
		switch shift := powers[i] - least; {
		case n[i] == 0:
			out = appendInteger(out, 0)
		case m == 0:
			out = appendInteger(out, missingNumber)
		case shift >= missingNumber || max(m, -m) > 1e13: // beyond what JavaScript's integers hold
			return result.Numbers(n).MarshalJSON()
		default:
			out = appendInteger(out, exponents*m+int64(shift))
		}
	}
	return append(out, `"}`...), nil
}

// decimal returns the shortest m and e for which m·10ᵉ reads back as x.
func decimal(x float64) (m int64, e int) {
	var buffer [32]byte
	written, power, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], math.Abs(x), 'e', -1, 64), []byte("e"))
	e, _ = strconv.Atoi(string(power)) // AppendFloat wrote it
	for _, digit := range written {
		if digit != '.' {
			m, e = 10*m+int64(digit-'0'), e-1
		}
	}
	if x < 0 {
		m = -m
	}
	return m, e + 1
}

// names is a column of rows' names. Where all are plain integers, it is packed as their differences.
type names []string

func (n names) MarshalJSON() ([]byte, error) {
	if len(n) < leastPacked {
		return json.Marshal([]string(n))
	}
	out := append(make([]byte, 0, 3*len(n)+20), `{"steps":"`...)
	var previous int64
	for _, name := range n {
		id, err := strconv.ParseUint(name, 10, 48)
		if err != nil || name[0] == '0' && name != "0" {
			return json.Marshal([]string(n))
		}
		out, previous = appendInteger(out, int64(id)-previous), int64(id)
	}
	return append(out, `"}`...), nil
}

// appendInteger writes five bits a character, lowest first, with the sign in the lowest bit.
// The upper half of the digits says that more follow.
func appendInteger(out []byte, n int64) []byte {
	code := uint64(n<<1 ^ n>>63)
	for ; code >= 32; code >>= 5 {
		out = append(out, digits[32+code&31])
	}
	return append(out, digits[code])
}
