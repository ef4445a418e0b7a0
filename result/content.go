package result

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

// Content is the figures of a model, a check or a section.
type Content struct {
	Warnings []Warning         `json:"warnings"`
	Values   map[string]Number `json:"values"`
	Tables   map[string][]Row  `json:"tables"`
	Charts   []Chart           `json:"charts,omitempty"`
	Layout   Layout            `json:"layout"`
}

// Warning is something that a reader must know to trust the figures.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Layout gives the order and the labels in which values and tables are shown.
type Layout struct {
	Values []Field       `json:"values,omitempty"`
	Tables []TableLayout `json:"tables,omitempty"`
}

// TableLayout says how to show one of a Content's tables.
type TableLayout struct {
	Key      string  `json:"key"`
	Title    string  `json:"title"`
	RowLabel string  `json:"row_label"` // the heading over the rows' names
	Note     string  `json:"note,omitempty"`
	Columns  []Field `json:"columns"`
}

// Field labels a value or a column.
type Field struct {
	Key   string `json:"key"`
	Label string `json:"label"`
	Style Style  `json:"style,omitempty"`
}

// Style says how a field is written. The zero Style is a number to a few significant digits.
type Style string

// The styles of a field.
const (
	StyleCount   Style = "count"
	StyleP       Style = "p"
	StylePercent Style = "percent" // stored as a share: 0.05 is 5%
	StyleText    Style = "text"
	StyleVerdict Style = "verdict" // a text that holds a Verdict
)

// Row is one row of a table. In JSON it is one flat object: "name", then a member a column.
type Row struct {
	Name    string
	Numbers map[string]Number
	Texts   map[string]string
}

// MarshalJSON writes the name, then the numbers and the texts, each in the order of their keys.
func (r Row) MarshalJSON() ([]byte, error) {
	out := appendText([]byte(`{"name":`), r.Name)
	for _, key := range slices.Sorted(maps.Keys(r.Numbers)) {
		out = append(appendText(append(out, ','), key), ':')
		out = appendNumber(out, float64(r.Numbers[key]))
	}
	for _, key := range slices.Sorted(maps.Keys(r.Texts)) {
		out = append(appendText(append(out, ','), key), ':')
		out = appendText(out, r.Texts[key])
	}
	return append(out, '}'), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Row) UnmarshalJSON(data []byte) error {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(data, &members); err != nil {
		return err
	}
	*r = Row{Numbers: map[string]Number{}, Texts: map[string]string{}}
	for key, raw := range members {
		var text string
		var number Number
		switch {
		case raw[0] == '"' && json.Unmarshal(raw, &text) == nil:
			r.Texts[key] = text
		case json.Unmarshal(raw, &number) == nil:
			r.Numbers[key] = number
		default:
			return fmt.Errorf("the cell %q is neither a number nor a text", key)
		}
	}
	r.Name = r.Texts["name"]
	delete(r.Texts, "name")
	return nil
}

func appendText(out []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string always encodes
	return append(out, quoted...)
}
