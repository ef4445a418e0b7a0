package kernel

import "math/rand/v2"

// signs holds the eight signs of each byte.
var signs = func() (table [256][8]float64) {
	for bits := range table {
		for k := range 8 {
			table[bits][k] = float64(bits>>k&1)*2 - 1
		}
	}
	return table
}()

// SetSigns sets the lanes of a panel's first row to −1 or 1, by the bits of a word.
func SetSigns(panel []float64, word uint32) {
	for k := range Lanes / 8 {
		*(*[8]float64)(panel[8*k:]) = signs[byte(word>>(8*k))]
	}
}

// Signs fills a panel with independent draws of ±size.
func Signs(rng *rand.Rand, size float64, panel []float64) {
	var row [Lanes]float64
	clear(panel)
	for at := 0; at < len(panel); at += Lanes {
		SetSigns(row[:], rng.Uint32())
		Axpy(size, row[:], panel[at:])
	}
}
