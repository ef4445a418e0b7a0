package repair

import (
	"bytes"
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/dataset"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/rewrite"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const byteOrderMark = "\ufeff"

func withNewlines(text string) string {
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(text, byteOrderMark))
}

// likeFile gives a text the line ends of the original, and its mark where that was UTF-8's.
func likeFile(text string, file []byte, decoded string) []byte {
	if strings.Contains(decoded, "\r\n") {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	if bytes.HasPrefix(file, []byte(byteOrderMark)) {
		text = byteOrderMark + text
	}
	return []byte(text)
}

// text is the original spec with some changes.
func (r *repairer) text(changes []change) (text string, err error) {
	text = withNewlines(r.original.Text)
	for _, c := range changes {
		path := []string{"models", c.model}
		if len(c.keys) > 0 {
			if text, err = rewrite.Set(text, path, r.members(c)); err != nil {
				return "", err
			}
		}
		if len(c.outliers) > 0 {
			if text, err = rewrite.Comment(text, path, outlierComment(c.outliers)); err != nil {
				return "", err
			}
		}
	}
	return text, nil
}

// members lists a change's keys with the formula first, and then the notes.
func (r *repairer) members(c change) (members []rewrite.Member) {
	for _, key := range slices.Sorted(maps.Keys(c.keys)) {
		member := rewrite.Member{Key: key, Value: string(c.keys[key])}
		if members = append(members, member); key == "formula" {
			members = slices.Insert(members[:len(members)-1], 0, member)
		}
	}
	notes := r.original.Models[slices.Index(r.original.Models.Names(), c.model)].Value.Notes
	const caution = "This model was chosen after looking at the data, and its p-values do not allow for that."
	added := "It was changed by gofreport fix, to deal with " + content.List(c.causes) + "."
	if !strings.Contains(notes, caution) {
		added = caution + " " + added
	}
	if body := strings.TrimRight(notes, " \n"); body != "" {
		added = body + " " + added + notes[len(body):]
	}
	value, _ := json.Marshal(added) // a string always encodes
	return append(members, rewrite.Member{Key: "notes", Value: string(value)})
}

func outlierComment(rows []string) string {
	if len(rows) == 1 {
		return "Row " + rows[0] + " is an outlier: check it against the source of the data. It has not been left out."
	}
	return "Rows " + strings.Join(rows, ", ") + " are outliers: check them against the source of the data. " +
		"They have not been left out."
}

// relocated rewrites a spec's relative paths for a copy at out.
func relocated(text string, original *outline.Spec, out string) (string, error) {
	from, to := realPath(original.Dir), realPath(filepath.Dir(out))
	if from == to {
		return text, nil
	}
	way, err := filepath.Rel(to, from)
	if err != nil { // on another drive
		way = from
	}
	move := func(path string) string {
		if expanded, err := dataset.ExpandPath(source.Plain(path), original.Values); err != nil || filepath.IsAbs(expanded) {
			return path
		}
		return filepath.ToSlash(way) + "/" + strings.TrimPrefix(path, "./")
	}
	return rewrite.Map(text, move, []string{"data", "*", "path"}, []string{"models", "*", "from"},
		[]string{"models", "*", "from", "path"})
}

// realPath is absolute, and follows the links in as much of the path as exists.
func realPath(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		path = full
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(realPath(parent), filepath.Base(path))
	}
	return path
}
