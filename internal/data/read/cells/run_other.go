//go:build !amd64 || purego

package cells

// ScansRuns says that ScanRun reads nothing in this build.
const ScansRuns = false

// ScanRun leaves every cell to ScanPlain.
func ScanRun(_ []byte, at int, _, _ byte, _ []float64) (count, end int) { return 0, at - 1 }
