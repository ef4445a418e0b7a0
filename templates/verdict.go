package templates

import (
	"html/template"

	"github.com/gofreport/gofreport/result"
)

// look is how a verdict is told without colour: by a word and a sign.
func look(v result.Verdict) (word, sign string) {
	switch v {
	case result.Pass:
		return "Pass", "✓"
	case result.Warn:
		return "Warning", "▲"
	case result.Fail:
		return "Fail", "✕"
	case result.Error:
		return "Error", "!"
	case result.Info:
		return "Info", "i"
	case result.Skipped:
		return "Skipped", "–"
	}
	return string(v), ""
}

func word(v result.Verdict) string {
	text, _ := look(v)
	return text
}

// badge is a verdict's word; the style sheet adds its sign and colour.
func badge(v result.Verdict) template.HTML {
	text, sign := look(v)
	if sign == "" {
		return template.HTML(template.HTMLEscapeString(text))
	}
	return template.HTML(`<span class="verdict ` + string(v) + `">` + text + `</span>`)
}

func alarming(v result.Verdict) bool { return v.Compare(result.Warn) >= 0 }
