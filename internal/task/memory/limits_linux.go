package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/metrics"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func systemLimits() []Bound {
	root := os.DirFS("/")
	bounds := cgroupLimits(root)
	var machine unix.Sysinfo_t
	if unix.Sysinfo(&machine) == nil {
		total := (int64(machine.Totalram) + int64(machine.Totalswap)) * int64(machine.Unit)
		bounds = append(bounds, Bound{Bytes: total, Source: "the machine's memory and swap"})
	}
	for _, limit := range []struct {
		resource      int
		field, source string
	}{{unix.RLIMIT_AS, "VmSize:", "ulimit -v"}, {unix.RLIMIT_DATA, "VmData:", "ulimit -d"}} {
		var set unix.Rlimit
		if unix.Getrlimit(limit.resource, &set) == nil && set.Cur < math.MaxInt64 {
			// These limits count address space, of which the Go runtime reserves much that is not heap.
			reserved := max(statusBytes(root, limit.field)-mappedHeap(), 0)
			bounds = append(bounds, Bound{max(int64(set.Cur)-reserved, 0), limit.source, true})
		}
	}
	return bounds
}

// resident is the memory that the process has written to, and that the system cannot take back.
func resident() int64 { return statusBytes(os.DirFS("/"), "RssAnon:") }

// cgroupLimits reads the limits of the process's control group and of its parents, in either version.
// Containers, Slurm and systemd set them.
func cgroupLimits(root fs.FS) (bounds []Bound) {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it there are no limits
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		mount, file := "sys/fs/cgroup", "memory.max"
		switch {
		case len(fields) < 3:
			continue
		case strings.Contains(fields[1], "memory"):
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		case fields[1] != "":
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
				bounds = append(bounds, Bound{Bytes: bytes, Source: "the limit of the container or job"})
			}
			if group == "/" {
				break
			}
		}
	}
	return bounds
}

// statusBytes reads one of the process's sizes, or returns 0.
func statusBytes(root fs.FS, field string) int64 {
	status, _ := fs.ReadFile(root, "proc/self/status")
	_, rest, _ := strings.Cut(string(status), field)
	kilobytes, _, _ := strings.Cut(rest, "kB")
	size, _ := strconv.ParseInt(strings.TrimSpace(kilobytes), 10, 64)
	return size << 10
}

// mappedHeap is the heap that is mapped but free, and so can be used without more address space.
func mappedHeap() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}
