// Package random gives each piece of work its own stream of random numbers, so that results do not
// depend on the order in which work is done.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Key identifies a stream. Keys form a tree: seed, then check, then replicate.
type Key struct{ hi, lo uint64 }

// Seed is the root key of a spec.
func Seed(seed int64) Key { return Key{lo: uint64(seed)}.Named("") }

// Named is the key of a part with a name.
func (k Key) Named(name string) Key { return k.child('n', []byte(name)) }

// At is the key of a numbered part.
func (k Key) At(index int) Key {
	return k.child('i', binary.LittleEndian.AppendUint64(make([]byte, 0, 8), uint64(index)))
}

func (k Key) child(kind byte, label []byte) Key {
	input := binary.LittleEndian.AppendUint64(make([]byte, 0, 64), k.hi)
	input = append(binary.LittleEndian.AppendUint64(input, k.lo), kind)
	sum := sha256.Sum256(append(input, label...))
	return Key{binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])}
}

// Rand starts the key's stream.
func (k Key) Rand() *rand.Rand { return rand.New(rand.NewPCG(k.hi, k.lo)) }
