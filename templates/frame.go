package templates

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"os"
	"strings"
)

var (
	//go:embed assets/echarts/echarts.min.js
	echarts string
	//go:embed assets/*.css assets/*.js assets/echarts/NOTICE assets/echarts/LICENSE*
	assets embed.FS
)

// echartsHash saves hashing a megabyte for each report. A test keeps it true.
const echartsHash = "tmslrrTfhOMxmdwhaUAU0zbSIsvZ3rDlp8FL1qoND9A="

// mostUserFile bounds a logo, style sheet or template.
const mostUserFile = 5 << 20

// frame is what the report and the index page share.
type frame struct {
	Title   string
	Policy  string
	Style   template.CSS
	Logo    template.URL
	scripts []string
	allowed string // their hashes
}

func newFrame(title string, options Options) (frame, error) {
	f := frame{Title: title}
	style := bundle("theme.css", "page.css", "figures.css", "diagnosis.css", "print.css")
	if options.Style != "" {
		own, err := readText(options.Style)
		if err != nil {
			return f, fmt.Errorf("style sheet: %w", err)
		}
		style += strings.ReplaceAll(own, "</", `<\/`) // the same to CSS, and cannot end the element
	}
	f.Style = template.CSS(style)
	if options.Logo != "" {
		var err error
		if f.Logo, err = imageURL(options.Logo); err != nil {
			return f, fmt.Errorf("logo: %w", err)
		}
	}
	f.Policy = policy("'none'")
	return f, nil
}

// addScripts gives the page its behaviour. A page without charts is spared ECharts.
func (f *frame) addScripts(charts bool) {
	files := []string{"page.js", "tables.js", "print.js"}
	if charts {
		files = append(files, "columns.js", "text.js", "axes.js", "marks.js", "diagram.js", "option.js", "export.js",
			"pointer.js", "charts.js")
		f.scripts, f.allowed = []string{echarts}, "'sha256-"+echartsHash+"' "
	}
	f.addScript(bundle(files...))
}

// addScript adds one of our own, and allows it in the content security policy.
func (f *frame) addScript(source string) {
	own := "(() => {\n'use strict';\n" + source + "})();"
	f.scripts, f.allowed = append(f.scripts, own), f.allowed+"'sha256-"+hash(own)+"' "
	f.Policy = policy(strings.TrimSpace(f.allowed))
}

func policy(scripts string) string {
	return "default-src 'none'; script-src " + scripts +
		"; style-src 'unsafe-inline'; img-src data:; font-src data:; base-uri 'none'; form-action 'none'"
}

func hash(script string) string {
	sum := sha256.Sum256([]byte(script))
	return base64.StdEncoding.EncodeToString(sum[:])
}

// bundle joins embedded files, with the line ends that a browser sees when it hashes them.
func bundle(names ...string) string {
	var joined []byte
	for _, name := range names {
		data, _ := assets.ReadFile("assets/" + name) // embedded
		joined = append(joined, data...)
	}
	return strings.ReplaceAll(string(joined), "\r\n", "\n")
}

func imageURL(path string) (template.URL, error) {
	data, err := readBounded(path)
	if err != nil {
		return "", err
	}
	kind := imageType(data)
	if kind == "" {
		return "", fmt.Errorf("%s is not a PNG, JPEG, GIF, WebP or SVG image", path)
	}
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(data)), nil
}

func imageType(data []byte) string {
	switch {
	case bytes.HasPrefix(data, []byte("\x89PNG")):
		return "image/png"
	case bytes.HasPrefix(data, []byte("\xff\xd8\xff")):
		return "image/jpeg"
	case bytes.HasPrefix(data, []byte("GIF8")):
		return "image/gif"
	case bytes.HasPrefix(data, []byte("RIFF")) && bytes.Index(data, []byte("WEBP")) == 8:
		return "image/webp"
	case bytes.Contains(data, []byte("<svg")):
		return "image/svg+xml"
	}
	return ""
}

func readText(path string) (string, error) {
	data, err := readBounded(path)
	return strings.TrimPrefix(string(data), "\ufeff"), err
}

func readBounded(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, mostUserFile+1))
	if len(data) > mostUserFile {
		return nil, fmt.Errorf("%s is larger than %d MB", path, mostUserFile>>20)
	}
	return data, err
}
