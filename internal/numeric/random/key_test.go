package random

import "testing"

func TestEachKeyHasItsOwnRepeatableStream(t *testing.T) {
	root := Seed(1)
	keys := []Key{
		root, Seed(2), root.At(0), root.At(1), root.At(0).At(1), root.At(1).At(0), root.Named(""), root.Named("ab"),
		root.Named("a").Named("b"),
	}
	seen := map[uint64]int{}
	for i, key := range keys {
		first := key.Rand().Uint64()
		if other, taken := seen[first]; taken || key.Rand().Uint64() != first {
			t.Errorf("key %d repeats key %d, or does not repeat itself", i, other)
		}
		seen[first] = i
	}
}
