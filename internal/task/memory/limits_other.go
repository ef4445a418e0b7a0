//go:build !linux

package memory

// systemLimits finds none, since macOS and Windows grow their swap as it is needed.
func systemLimits() []Bound { return nil }

func resident() int64 { return 0 }
