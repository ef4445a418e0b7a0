package content

import (
	"strings"
	"testing"
)

func TestWording(t *testing.T) {
	for _, c := range [][2]string{
		{Figure(0.012345), "0.0123"}, {Figure(1984.4), "1984"}, {Figure(-1234567), "-1,234,567"},
		{Whole(-123456), "-123,456"},
		{Share(0.0512), "5.12%"}, {PValue(0.0314), "p = 0.031"}, {PValue(1e-9), "p < 0.0001"}, {Plural(1, "row"), "1 row"},
		{List([]string{"a", "b", "c"}), "a, b and c"}, {List(strings.Split("abcdefgh", "")), "a, b, c, d, e and 3 more"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
