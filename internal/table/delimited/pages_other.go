//go:build !linux

package delimited

func preferHugePages[T float64 | int32]([]T) {}
