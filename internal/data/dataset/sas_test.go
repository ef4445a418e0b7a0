package dataset

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// sasLayout is one way to write a .sas7bdat file. Haven writes only one of them.
type sasLayout struct {
	order       binary.ByteOrder
	word        int
	compression string
	deleteFirst bool
}

func sasLayouts() (layouts []sasLayout) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, word := range []int{4, 8} {
			for _, compression := range []string{"", "SASYZCRL", "SASYZCR2"} {
				layouts = append(layouts, sasLayout{order, word, compression, false}, sasLayout{order, word, compression, true})
			}
		}
	}
	return layouts
}

func (l sasLayout) put(into []byte, at, size int, value uint64) {
	var whole [8]byte
	if l.order.PutUint64(whole[:], value); l.order == binary.BigEndian {
		copy(into[at:], whole[8-size:])
	} else {
		copy(into[at:], whole[:size])
	}
}

const sasName = "abcabcxxxxx         " // 20 bytes

// row has x, cut to its 4 highest bytes, and sasName. It is compressed by hand.
func (l sasLayout) row(x float64) []byte {
	number := make([]byte, 4)
	l.put(number, 0, 4, math.Float64bits(x)>>32)
	switch l.compression {
	case "SASYZCRL": // 10 bytes as they are, 5 times x, and 9 spaces
		return slices.Concat([]byte{0x89}, number, []byte("abcabc\xc2x\xe7"))
	case "SASYZCR2": // 7 bytes as they are, 3 from 3 back, 5 times x, and 9 spaces
		return slices.Concat([]byte{0x01, 0xc0}, number, []byte("abc\x30\x00\x02x\x06 "))
	}
	return append(number, sasName...)
}

// description gives the subheaders for the columns x and name.
func (l sasLayout) description() [][]byte {
	w := l.word
	subheader := func(signature uint32, size int, fields ...[3]int) []byte {
		b := make([]byte, size)
		l.put(b, 0, w, uint64(int32(signature)))
		for _, f := range fields {
			l.put(b, f[0], f[1], uint64(f[2]))
		}
		return b
	}
	deleted := 0
	if l.deleteFirst {
		deleted = 1
	}
	return [][]byte{
		subheader(0xf7f7f7f7, 16*w, [3]int{5 * w, w, 24}, [3]int{6 * w, w, 3}, [3]int{7 * w, w, deleted},
			[3]int{15 * w, w, 3}),
		subheader(0xf6f6f6f6, 3*w, [3]int{w, w, 2}),
		fmt.Appendf(subheader(0xfffffffd, w+12), "%8sxname", l.compression),
		subheader(0xffffffff, 2*w+28, [3]int{w + 10, 2, 20}, [3]int{w + 12, 2, 1}, [3]int{w + 18, 2, 21},
			[3]int{w + 20, 2, 4}),
		subheader(0xfffffffc, 4*w+28, [3]int{2*w + 8, 4, 4}, [3]int{2*w + 14, 1, 1}, [3]int{2*w + 16, w, 4},
			[3]int{3*w + 16, 4, 20}, [3]int{3*w + 22, 1, 2}),
	}
}

func (l sasLayout) file() string {
	const size = 1024
	w, header, page := l.word, make([]byte, size), make([]byte, size)
	copy(header[12:], "\xc2\xea\x81\x60")
	if w == 8 {
		header[32], header[35] = 0x33, 0x33
	}
	if l.order == binary.LittleEndian {
		header[37] = 1
	}
	l.put(header, 192+w, 4, size)
	l.put(header, 196+w, 4, size)
	l.put(header, 200+w, w, 1)
	subheaders, rows := l.description(), [][]byte{l.row(7), l.row(-1.5), l.row(math.NaN())}
	firstRow := len(subheaders)
	if l.compression != "" {
		// A row that did not shrink is stored as it is. With 64 bits the count of columns has a row's length too.
		rows[1] = sasLayout{order: l.order}.row(-1.5)
		subheaders = append(subheaders, rows...)
	}
	at, end := 4*w+8, size
	for i, s := range subheaders {
		end -= len(s)
		copy(page[end:], s)
		l.put(page, at, w, uint64(end))
		l.put(page, at+w, w, uint64(len(s)))
		if page[at+2*w+1] = 1; i >= firstRow && len(s) < 24 {
			page[at+2*w] = 4
		}
		if i == firstRow && l.deleteFirst {
			page[at+2*w] = 5
		}
		at += 3 * w
	}
	if l.put(page, 4*w+4, 2, uint64(len(subheaders))); l.compression == "" {
		l.put(page, 4*w, 2, 0x200)
		copy(page[at+at%8:], append(slices.Concat(rows...), 0x80))
		if l.deleteFirst {
			l.put(page, 4*w, 2, 0x280)
		}
	}
	return string(header) + string(page)
}

func TestSASLayouts(t *testing.T) {
	name := strings.TrimSpace(sasName)
	for _, l := range sasLayouts() {
		want := fmt.Sprintf("x number 7|-1.5|NA; name text %s|%[1]s|%[1]s", name)
		if l.deleteFirst {
			want = fmt.Sprintf("x number -1.5|NA; name text %s|%[1]s", name)
		}
		wantTables(t, []example{{fmt.Sprint(l), l.file(), "", want}})
	}
	packed := sasLayout{binary.BigEndian, 8, "SASYZCRL", false}.file()
	wantErrors(t, []example{
		{"a row too long", strings.Replace(packed, "\xc2x", "\xc3x", 1), "", "does not unpack to the length of a row"},
	})
}
