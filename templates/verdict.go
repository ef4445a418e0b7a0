package templates

import (
	"cmp"
	"html/template"
	"strings"

	"github.com/gofreport/gofreport/result"
)

// looks show each verdict without colour.
var looks = map[result.Verdict]struct{ word, sign string }{
	result.Pass: {"Pass", "✓"}, result.Warn: {"Warning", "▲"}, result.Fail: {"Fail", "✕"},
	result.Error: {"Error", "!"}, result.Info: {"Info", ""}, result.Skipped: {"Skipped", ""},
}

func word(v result.Verdict) string { return cmp.Or(looks[v].word, string(v)) }

func signed(v result.Verdict) string { return strings.TrimSpace(looks[v].sign + " " + word(v)) }

// badge is a verdict's word; the style sheet adds its sign and colour.
func badge(v result.Verdict) template.HTML {
	if _, known := looks[v]; !known {
		return template.HTML(template.HTMLEscapeString(string(v)))
	}
	return template.HTML(`<span class="verdict ` + string(v) + `">` + word(v) + `</span>`)
}

// needsAttention is true of a warning and anything worse.
func needsAttention(v result.Verdict) bool { return v.Compare(result.Warn) >= 0 }
