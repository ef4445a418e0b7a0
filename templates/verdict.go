package templates

import (
	"html/template"

	"github.com/gofreport/gofreport/result"
)

// wordAndSign shows a verdict without colour.
func wordAndSign(v result.Verdict) (word, sign string) {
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
	text, _ := wordAndSign(v)
	return text
}

// badge is a verdict's word; the style sheet adds its sign and colour.
func badge(v result.Verdict) template.HTML {
	text, sign := wordAndSign(v)
	if sign == "" {
		return template.HTML(template.HTMLEscapeString(text))
	}
	return template.HTML(`<span class="verdict ` + string(v) + `">` + text + `</span>`)
}

func alarming(v result.Verdict) bool { return v.Compare(result.Warn) >= 0 }
