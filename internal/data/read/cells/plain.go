package cells

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// Lookahead is how many bytes ScanPlain may look at beyond the byte that ends a number.
const Lookahead = 8

const mostDigits = 19 // that always fit in a uint64

var powers, floatPowers = func() (whole [mostDigits + 1]uint64, float [mostDigits + 1]float64) {
	for i, power := 0, uint64(1); i <= mostDigits; i, power = i+1, 10*power {
		whole[i], float[i] = power, float64(power)
	}
	return whole, float
}()

// ScanPlain reads a number such as -12.5 or 1e-3 that starts at text[at], correctly rounded, and
// returns where it ends. It returns -1 where there is none, and for whole numbers that may be ids:
// those with a leading zero or over 15 digits. A mark of 0 takes no fraction. The text must go on
// for Lookahead bytes after some byte that is no part of a number.
func ScanPlain(text []byte, at int, mark byte) (value float64, end int) {
	var negative uint64 // applied as a bit, because a branch on the sign is often mispredicted
	if text[at] == '-' {
		negative = 1
	}
	start := at + int(negative)
	// Most numbers have a mark, and end within eight bytes. Closing up the mark leaves one run of digits.
	word := binary.LittleEndian.Uint64(text[start:])
	others := nonDigits(word)
	if point, rest := uint(bits.TrailingZeros64(others))&56, others&(others-1); rest != 0 && byte(word>>point) == mark {
		stop := uint(bits.TrailingZeros64(rest)) & 56
		if stop > 8 && mark != 0 && byte(word>>stop)|0x20 != 'e' {
			before := uint64(1)<<point - 1
			digits := eightDigits((word&before | word>>8&^before) << ((72 - stop) & 63))
			value = float64(int64(digits)) / floatPowers[((stop-point)/8-1)&7]
			return math.Float64frombits(math.Float64bits(value) | negative<<63), start + int(stop/8)
		}
	}
	end = start
	var mantissa uint64
	for digit := text[end] - '0'; digit <= 9; digit = text[end] - '0' {
		mantissa = 10*mantissa + uint64(digit)
		end++
	}
	whole, decimals := end-start, 0
	if text[end] == mark && mark != 0 {
		end++
		for count := 8; count == 8; {
			var digits uint64
			digits, count = leadingDigits(binary.LittleEndian.Uint64(text[end:]))
			mantissa = mantissa*powers[count] + digits
			decimals += count
			end += count
		}
	} else if whole > 15 || whole > 1 && text[start] == '0' {
		return 0, -1
	}
	switch {
	case whole+decimals == 0:
		return 0, -1
	case text[end]|0x20 == 'e' || whole+decimals > mostDigits:
		return scanLong(text, at, start+whole, end, mark)
	case mantissa < 1<<53: // both are exact, so the division rounds once
		value = float64(int64(mantissa)) / floatPowers[decimals]
	default:
		value = divide(mantissa, powers[decimals])
	}
	return math.Float64frombits(math.Float64bits(value) | negative<<63), end
}

// leadingDigits reads the digits with which eight bytes start, all at once.
func leadingDigits(word uint64) (value uint64, count int) {
	count = bits.TrailingZeros64(nonDigits(word)) >> 3
	return eightDigits(word << (64 - 8*uint(count))), count
}

// nonDigits sets the top bit of each byte that is no digit. A byte beyond ASCII may also set that of the next.
func nonDigits(word uint64) uint64 {
	word ^= 0x3030303030303030
	return (word + 0x7676767676767676 | word) & 0x8080808080808080
}

// eightDigits is the number that eight digits spell. A byte of 0 counts as the digit 0.
func eightDigits(word uint64) uint64 {
	word = (word & 0x0f0f0f0f0f0f0f0f * (1 + 10<<8) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (1 + 100<<16) >> 16) & 0x0000ffff0000ffff
	return word * (1 + 10000<<32) >> 32
}

// divide rounds a/b correctly. It takes 62 or 63 bits of the quotient, and sets the lowest if there is a remainder.
func divide(a, b uint64) float64 {
	shiftA, shiftB := bits.LeadingZeros64(a), bits.LeadingZeros64(b)
	a, b = a<<shiftA, b<<shiftB
	quotient, remainder := bits.Div64(a>>2, a<<62, b)
	if remainder != 0 {
		quotient |= 1
	}
	return float64(int64(quotient)) * math.Float64frombits(uint64(1023+shiftB-shiftA-62)<<52)
}

// scanLong finishes a number that has an exponent or many digits.
func scanLong(text []byte, at, point, end int, mark byte) (float64, int) {
	if mark == 0 {
		return 0, -1
	}
	var scratch [40]byte
	spelled := append(scratch[:0], text[at:end]...)
	if point < end {
		spelled[point-at] = '.'
	}
	if from := end; text[end]|0x20 == 'e' {
		if end++; text[end] == '-' || text[end] == '+' {
			end++
		}
		for text[end]-'0' <= 9 {
			end++
		}
		spelled = append(spelled, text[from:end]...)
	}
	value, err := strconv.ParseFloat(string(spelled), 64)
	if err != nil {
		return 0, -1
	}
	return value, end
}
