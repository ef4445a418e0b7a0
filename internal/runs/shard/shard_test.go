package shard

import (
	"strings"
	"testing"
)

func FuzzParse(f *testing.F) {
	for _, text := range []string{"1/1", "8/8", "0/2", "3/2", "-1/-1", "2", "1/2/3", "1/100001", ""} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Parse(text)
		if err != nil {
			return
		}
		if again, _ := Parse(s.String()); again != s || s.Index < 1 || s.Index > s.Count || s.Count > Most ||
			strings.Count(text, "/") != 1 {
			t.Errorf("%q is read as %v", text, s)
		}
	})
}

func TestARecordCannotNameFilesOutsideItsFolder(t *testing.T) {
	for _, entry := range []Entry{{Name: ".."}, {Name: "a", Files: map[string]string{"../b": ""}}} {
		record := Record{Dir: t.TempDir(), Shard: Shard{1, 1}, Finished: true, Entries: []Entry{entry}}
		if err := record.Write(); err != nil {
			t.Fatal(err)
		}
		if _, err := Gather([]string{record.Dir}); err == nil || !strings.Contains(err.Error(), "not a shard's record") {
			t.Errorf("%v: got %v", entry, err)
		}
	}
}
