package cells

import (
	"encoding/binary"
	"hash/maphash"
	"slices"
	"strings"
)

// Dictionary numbers distinct cells in the order that it meets them. A column of ids has millions,
// and there this is several times quicker than a map: it grows without looking at a cell again,
// and keeps cells together in blocks.
type Dictionary struct {
	Cells []string
	slots []uint64 // open addressing: 32 bits of a cell's hash, then its code plus 1
	block strings.Builder
	// recent caches the codes of short cells, which most levels are, to save hashing them.
	recent [256]struct {
		key  uint64
		code int32
	}
}

var seed = maphash.MakeSeed()

// Code returns a cell's index in Cells.
func (d *Dictionary) Code(cell []byte) int32 {
	if len(cell) > 7 || cap(cell) < 8 {
		return d.lookUp(cell)
	}
	// The bit above the cell's bytes gives its length, and keeps a key from being 0.
	top := uint64(1) << (8 * len(cell))
	key := binary.LittleEndian.Uint64(cell[:8])&(top-1) | top
	slot := &d.recent[key*0x9e3779b97f4a7c15>>56]
	if slot.key != key {
		slot.key, slot.code = key, d.lookUp(cell)
	}
	return slot.code
}

func (d *Dictionary) lookUp(cell []byte) int32 {
	const largestBlock = 64 << 10
	code, found := find(d, cell, maphash.Bytes(seed, cell))
	if !found {
		if d.block.Cap()-d.block.Len() < len(cell) {
			size := max(len(cell), min(2*d.block.Cap(), largestBlock))
			d.block.Reset()
			d.block.Grow(size)
		}
		d.block.Write(cell)
		d.Cells = append(d.Cells, d.block.String()[d.block.Len()-len(cell):])
	}
	return code
}

// CodeOf is Code for a string.
func (d *Dictionary) CodeOf(cell string) int32 {
	code, found := find(d, cell, maphash.String(seed, cell))
	if !found {
		d.Cells = append(d.Cells, cell)
	}
	return code
}

// find gives a new cell the next code. The caller then appends it to Cells.
func find[Cell string | []byte](d *Dictionary, cell Cell, hash uint64) (code int32, found bool) {
	if 2*len(d.Cells) >= len(d.slots) {
		d.grow()
	}
	hash >>= 32
	mask := uint64(len(d.slots) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		switch slot := d.slots[at]; {
		case slot == 0:
			d.slots[at] = hash<<32 | uint64(len(d.Cells)+1)
			return int32(len(d.Cells)), false
		case slot>>32 == hash && d.Cells[uint32(slot)-1] == string(cell):
			return int32(uint32(slot) - 1), true
		}
	}
}

func (d *Dictionary) grow() {
	old := d.slots
	d.slots = make([]uint64, max(2*len(old), 64))
	d.Cells = slices.Grow(d.Cells, len(d.slots)/2-len(d.Cells))
	mask := uint64(len(d.slots) - 1)
	for _, slot := range old {
		if slot != 0 {
			at := slot >> 32 & mask
			for d.slots[at] != 0 {
				at = (at + 1) & mask
			}
			d.slots[at] = slot
		}
	}
}
