package main

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

var notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)

// linksAndAnchors reads a Markdown page. Its anchors are those that GitHub gives to its headings.
func linksAndAnchors(t *testing.T, path string) (links []string, anchors map[string]bool) {
	t.Helper()
	page, anchors := []byte(readText(t, path)), map[string]bool{}
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(page))
	err := ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Link:
			links = append(links, string(node.Destination))
		case *ast.Image:
			links = append(links, string(node.Destination))
		case *ast.Heading:
			plain := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(string(node.Lines().Value(page))), ""), " ",
				"-")
			anchor := plain
			for repeat := 1; anchors[anchor]; repeat++ {
				anchor = fmt.Sprintf("%s-%d", plain, repeat)
			}
			anchors[anchor] = true
		}
		return ast.WalkContinue, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return links, anchors
}

func TestLinksResolve(t *testing.T) {
	for _, page := range sourceFiles(t, ".md") {
		links, _ := linksAndAnchors(t, page)
		for _, link := range links {
			address, err := url.Parse(link)
			if err != nil {
				t.Errorf("%s: %v", page, err)
				continue
			}
			if address.IsAbs() {
				continue
			}
			target := page
			if address.Path != "" {
				target = filepath.Join(filepath.Dir(page), address.Path)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, link)
			} else if address.Fragment != "" {
				if _, anchors := linksAndAnchors(t, target); !anchors[address.Fragment] {
					t.Errorf("%s links to %s, which has no such heading", page, link)
				}
			}
		}
	}
}

func TestReadmeListsEveryPage(t *testing.T) {
	readme := readText(t, "../../README.md")
	for _, page := range sourceFiles(t, ".md") {
		if name := strings.TrimPrefix(filepath.ToSlash(page), "../../"); strings.HasPrefix(name, "docs/") &&
			!strings.Contains(readme, "("+name+")") {
			t.Errorf("README.md does not list %s", name)
		}
	}
}
