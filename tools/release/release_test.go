package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

var binary = []file{{"gofreport", 0o755, []byte("program")}}

func TestTarKeepsTheBinaryRunnable(t *testing.T) {
	var packed bytes.Buffer
	if err := writeTar(&packed, "top", binary, time.Now()); err != nil {
		t.Fatal(err)
	}
	unpacked, err := gzip.NewReader(&packed)
	if err != nil {
		t.Fatal(err)
	}
	archive := tar.NewReader(unpacked)
	header, err := archive.Next()
	if err != nil {
		t.Fatal(err)
	}
	if data, _ := io.ReadAll(archive); header.Name != "top/gofreport" || header.Mode != 0o755 ||
		string(data) != "program" {
		t.Errorf("got %+v holding %q", header, data)
	}
}

func TestZip(t *testing.T) {
	var packed bytes.Buffer
	if err := writeZip(&packed, "top", binary, time.Now()); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if data, err := fs.ReadFile(archive, "top/gofreport"); string(data) != "program" {
		t.Errorf("got %q and %v", data, err)
	}
}

func TestLicences(t *testing.T) {
	var text bytes.Buffer
	tree := fstest.MapFS{
		"LICENSE.md": {Data: []byte("own terms")}, "inner/NOTICE": {Data: []byte("inner terms")},
		"license.go": {Data: []byte("code")},
	}
	if err := appendLicences(&text, "library", tree, true); err != nil || strings.Count(text.String(), "terms") != 2 ||
		strings.Contains(text.String(), "code") {
		t.Errorf("got %v and %s", err, &text)
	}
	if err := appendLicences(&text, "bare", fstest.MapFS{"main.go": {}}, true); err == nil {
		t.Error("a component without a licence was let through")
	}
	if err := appendLicences(&text, "assets", os.DirFS("../../templates"), true); err != nil ||
		!strings.Contains(text.String(), "Apache ECharts") {
		t.Errorf("the notice of ECharts is missing (%v)", err)
	}
}
