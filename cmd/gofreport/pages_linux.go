package main

import (
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// preferHugePages asks the kernel for huge pages in the next bytes of the heap. Faults on small pages
// otherwise take a quarter of a large audit. It claims that much heap without touching it, marks it and
// frees it, and later arrays reuse the range.
func preferHugePages(bytes int) {
	// Go dies where it cannot have the address space, so a mapping that may fail is tried first.
	probe, err := unix.Mmap(-1, 0, 2*bytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil || unix.Munmap(probe) != nil {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	_ = unix.Madvise(allocateUncleared(bytes), unix.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
