package multilevel

import (
	"sync"

	"github.com/gofreport/gofreport/internal/numeric/random"
)

// Shared keeps simulations that several checks use, by their key and number of draws. Its zero value is empty.
type Shared[T any] struct{ known sync.Map }

// Get simulates at the first call with these arguments. Later ones wait for that result.
func (s *Shared[T]) Get(key random.Key, draws int, simulate func() (T, error)) (T, error) {
	type settings struct {
		key   random.Key
		draws int
	}
	get, _ := s.known.LoadOrStore(settings{key, draws}, sync.OnceValues(simulate))
	return get.(func() (T, error))()
}
