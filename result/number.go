package result

import (
	"encoding/json"
	"math"
	"strconv"
)

// Number is a figure that may not exist. NaN and the infinities are null in JSON, and null reads as NaN.
type Number float64

// MarshalJSON writes the shortest text that reads back as the same number.
func (n Number) MarshalJSON() ([]byte, error) { return appendNumber(nil, float64(n)), nil }

// UnmarshalJSON reads a number or null.
func (n *Number) UnmarshalJSON(data []byte) error {
	value := math.NaN()
	err := json.Unmarshal(data, &value)
	*n = Number(value)
	return err
}

// Numbers is a list of figures, each encoded as a Number is.
type Numbers []float64

// MarshalJSON writes an array.
func (n Numbers) MarshalJSON() ([]byte, error) {
	out := append(make([]byte, 0, 8*len(n)+2), '[')
	for i, value := range n {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendNumber(out, value)
	}
	return append(out, ']'), nil
}

// UnmarshalJSON reads an array of numbers and nulls.
func (n *Numbers) UnmarshalJSON(data []byte) error {
	var list []Number
	if err := json.Unmarshal(data, &list); err != nil {
		return err
	}
	*n = make(Numbers, len(list))
	for i, value := range list {
		(*n)[i] = float64(value)
	}
	return nil
}

func appendNumber(out []byte, value float64) []byte {
	switch size := math.Abs(value); {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return append(out, "null"...)
	case size == 0:
		return append(out, '0')
	case size < 1e-5 || size >= 1e15:
		return strconv.AppendFloat(out, value, 'e', -1, 64)
	default:
		return strconv.AppendFloat(out, value, 'f', -1, 64)
	}
}
