package sas

import "errors"

var errPackedRow = errors.New("a compressed row does not unpack to the length of a row")

// unpacker builds one row. Its methods stop at the first step that would leave the input or the row.
type unpacker struct {
	in, out []byte // out has the capacity of a row
	failed  bool
}

func (u *unpacker) next() int {
	if len(u.in) == 0 {
		u.failed = true
		return 0
	}
	b := u.in[0]
	u.in = u.in[1:]
	return int(b)
}

func (u *unpacker) hasRoom(n int) bool {
	u.failed = u.failed || n > cap(u.out)-len(u.out)
	return !u.failed
}

func (u *unpacker) copyInput(n int) {
	if u.failed = u.failed || n > len(u.in); u.hasRoom(n) {
		u.out, u.in = append(u.out, u.in[:n]...), u.in[n:]
	}
}

func (u *unpacker) repeat(n, b int) {
	if u.hasRoom(n) {
		for range n {
			u.out = append(u.out, byte(b))
		}
	}
}

// copyOutput repeats n bytes from so far back in the row. They may overlap those that it adds.
func (u *unpacker) copyOutput(back, n int) {
	if u.failed = u.failed || back > len(u.out); u.hasRoom(n) {
		for range n {
			u.out = append(u.out, u.out[len(u.out)-back])
		}
	}
}

// unpack fills a row with one of the two methods.
func unpack(method func(*unpacker), packed, row []byte) error {
	u := unpacker{in: packed, out: row[:0:len(row)]}
	for len(u.in) > 0 && !u.failed {
		method(&u)
	}
	if u.failed || len(u.out) != len(row) {
		return errPackedRow
	}
	return nil
}

// runLength takes one step of COMPRESS=CHAR. A control byte has a command and the high part of a count.
func runLength(u *unpacker) {
	const fillers = "@ \x00"
	control := u.next()
	switch command, count := control>>4, control&15; command {
	case 0, 1:
		u.copyInput(64 + control<<8 + u.next())
	case 2:
		u.copyInput(96 + count)
	case 4:
		u.repeat(18+count<<8+u.next(), u.next())
	case 5, 6, 7:
		u.repeat(17+count<<8+u.next(), int(fillers[command-5]))
	case 8, 9, 10, 11:
		u.copyInput(1 + control - 0x80)
	case 12:
		u.repeat(3+count, u.next())
	case 13, 14, 15:
		u.repeat(2+count, int(fillers[command-13]))
	default:
		u.failed = true
	}
}

// rossData takes 16 steps of COMPRESS=BINARY, which is Ross Data Compression. Each of 16 control bits
// says whether a literal byte or a command comes next.
func rossData(u *unpacker) {
	controls := u.next()<<8 | u.next()
	for bit := 1 << 15; bit > 0 && len(u.in) > 0 && !u.failed; bit >>= 1 {
		if controls&bit == 0 {
			u.copyInput(1)
			continue
		}
		first := u.next()
		switch command, count := first>>4, first&15; command {
		case 0:
			u.repeat(3+count, u.next())
		case 1:
			u.repeat(19+count+u.next()<<4, u.next())
		case 2:
			u.copyOutput(3+count+u.next()<<4, 16+u.next())
		default:
			u.copyOutput(3+count+u.next()<<4, command)
		}
	}
}
