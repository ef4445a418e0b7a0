package delimited

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/gofreport/gofreport/internal/data/read/cells"
)

// BenchmarkRead reads, hashes and types a million rows of 11 columns.
func BenchmarkRead(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, kind := range []struct {
		name string
		cell func([]byte) []byte
	}{
		{"five decimals", func(to []byte) []byte {
			return strconv.AppendFloat(to, math.Round(random.NormFloat64()*1e5)/1e5, 'f', -1, 64)
		}},
		{"full precision", func(to []byte) []byte { return strconv.AppendFloat(to, random.NormFloat64(), 'g', -1, 64) }},
		{"quoted levels", func(to []byte) []byte { return fmt.Appendf(to, `"L%02d"`, random.IntN(20)) }},
	} {
		b.Run(kind.name, func(b *testing.B) {
			text := append(make([]byte, 0, 210<<20), "count,x1,x2,x3,x4,x5,x6,x7,x8,x9,x10\n"...)
			for range 1_000_000 {
				text = strconv.AppendInt(text, random.Int64N(8), 10)
				for range 10 {
					text = kind.cell(append(text, ','))
				}
				text = append(text, '\n')
			}
			request := &cells.Request{All: true}
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				sheet, err := Read(b.Context(), cells.File{ReaderAt: bytes.NewReader(text), Size: int64(len(text))},
					Options{Skip: -1}, request)
				if err == nil {
					_, err = cells.Convert(sheet, request)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
