package cells

import "encoding/binary"

// Dictionary numbers distinct cells in the order that it meets them.
type Dictionary struct {
	Cells []string
	codes map[string]int32
	// recent spares short cells, as most levels are, the cost of the map.
	recent [256]struct {
		key  uint64
		code int32
	}
}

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
	if code, ok := d.codes[string(cell)]; ok {
		return code
	}
	return d.add(string(cell))
}

// CodeOf is Code for a string.
func (d *Dictionary) CodeOf(cell string) int32 {
	if code, ok := d.codes[cell]; ok {
		return code
	}
	return d.add(cell)
}

func (d *Dictionary) add(cell string) int32 {
	if d.codes == nil {
		d.codes = map[string]int32{}
	}
	code := int32(len(d.Cells))
	d.codes[cell], d.Cells = code, append(d.Cells, cell)
	return code
}
