package delimited

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages spares a new column most of its page faults, which cost as much as parsing it.
func preferHugePages[T float64 | int32](column []T) {
	const hugePage = 2 << 20
	start := unsafe.Pointer(unsafe.SliceData(column))
	memory := unsafe.Slice((*byte)(start), uintptr(len(column))*unsafe.Sizeof(column[0]))
	if lead := int(-uintptr(start) % hugePage); len(memory) >= lead+hugePage {
		_ = unix.Madvise(memory[lead:][:(len(memory)-lead)/hugePage*hugePage], unix.MADV_HUGEPAGE) // it is only advice
	}
}
