//go:build !purego

package cells

import "golang.org/x/sys/cpu"

// ScansRuns says whether ScanRun reads anything on this processor.
var ScansRuns = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

// layout says how to read a cell, given where it ends and where its mark is. The assembly knows its size.
//
//nolint:unused // the assembly reads it
type layout struct {
	shuffle [16]byte // moves the digits together, to the right
	divisor float64
	_       float64
}

// layouts is by 16 times the end, plus the place of the mark. A cell without a mark has it at its end.
//
//nolint:unused // the assembly reads it
var layouts = func() (all [16 * 16]layout) {
	for end := range 16 {
		for mark := range end + 1 {
			l, to := &all[16*end+mark], 15
			for from := end - 1; from >= 0; from-- {
				if from != mark {
					l.shuffle[to], to = byte(from), to-1
				}
			}
			for ; to >= 0; to-- {
				l.shuffle[to] = 0x80 // gives 0
			}
			l.divisor = floatPowers[max(end-mark-1, 0)]
		}
	}
	return all
}()

// ScanRun reads consecutive cells from text[at] on into values, with the results of ScanPlain. It gives their count,
// and where the last one ends. It stops at the end of the line, within 16 bytes of the end of the text, and before a
// cell that is not a plain number of up to 15 characters without an exponent. Call it only if ScansRuns.
//
//go:noescape
func ScanRun(text []byte, at int, mark, delimiter byte, values []float64) (count, end int)
