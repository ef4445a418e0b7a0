package result

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/gofreport/gofreport/internal/content/escape"
)

// Read decodes a results file of this release or an earlier one.
func Read(r io.Reader) (*Result, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	var head struct {
		Format int `json:"format"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, fmt.Errorf("not a results file: %w", err)
	}
	switch {
	case head.Format < 1:
		return nil, errors.New(`not a results file: it has no "format"`)
	case head.Format > Format:
		return nil, fmt.Errorf("the results have format %d and this release reads up to %d: upgrade gofreport", head.Format,
			Format)
	}
	var result Result
	if err := json.Unmarshal(data, &result); err != nil {
		return nil, fmt.Errorf("damaged results file: %w", err)
	}
	return &result, nil
}

// Write encodes the result as results.json.
func (r *Result) Write(w io.Writer) error {
	compact, err := json.Marshal(r)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, escape.Text(string(indent(compact)))) // in JSON the escapes keep their meaning
	return err
}

// indent puts each member on its own line, but keeps a list of plain values on one: a chart's
// coordinates would otherwise take a line each.
func indent(compact []byte) []byte {
	out := make([]byte, 0, len(compact)*5/4)
	var broken []bool // for each open bracket, whether its members have their own lines
	newline := func() {
		out = append(out, '\n')
		for range broken {
			out = append(out, ' ', ' ')
		}
	}
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; c {
		case '"':
			end := endOfString(compact, i)
			out = append(out, compact[i:end+1]...)
			i = end
		case '{', '[':
			next := compact[i+1]
			breaks := next == '{' || next == '[' || c == '{' && next != '}'
			out, broken = append(out, c), append(broken, breaks)
			if breaks {
				newline()
			}
		case '}', ']':
			breaks := broken[len(broken)-1]
			if broken = broken[:len(broken)-1]; breaks {
				newline()
			}
			out = append(out, c)
		case ',':
			if out = append(out, c); broken[len(broken)-1] {
				newline()
			}
		case ':':
			out = append(out, ':', ' ')
		default:
			out = append(out, c)
		}
	}
	return append(out, '\n')
}

func endOfString(data []byte, start int) int {
	i := start + 1
	for ; data[i] != '"'; i++ {
		if data[i] == '\\' {
			i++
		}
	}
	return i
}
