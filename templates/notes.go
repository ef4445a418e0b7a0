package templates

import (
	"bytes"
	"html/template"
	"reflect"
	"slices"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// notes turns Markdown into HTML that loads nothing and runs nothing. The zero value is ready.
type notes struct {
	markdown goldmark.Markdown
}

func (n *notes) render(source string) template.HTML {
	if source == "" {
		return ""
	}
	if n.markdown == nil {
		// Without the parsers of HTML, a tag is shown as the text that it is, and not dropped.
		n.markdown = goldmark.New(
			goldmark.WithParser(parser.NewParser(
				parser.WithBlockParsers(without(parser.DefaultBlockParsers(), parser.NewHTMLBlockParser())...),
				parser.WithInlineParsers(without(parser.DefaultInlineParsers(), parser.NewRawHTMLParser())...),
				parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...),
				parser.WithASTTransformers(util.Prioritized(noteTransformer{}, 0)),
			)),
			goldmark.WithExtensions(extension.Table),
		)
	}
	var out bytes.Buffer
	if err := n.markdown.Convert([]byte(source), &out); err != nil {
		return template.HTML(template.HTMLEscapeString(source))
	}
	return template.HTML(out.String())
}

func without(parsers []util.PrioritizedValue, unwanted any) []util.PrioritizedValue {
	return slices.DeleteFunc(parsers, func(p util.PrioritizedValue) bool {
		return reflect.TypeOf(p.Value) == reflect.TypeOf(unwanted)
	})
}

// noteTransformer puts a note's headings below the report's, and makes a link of an image that is not inline.
type noteTransformer struct{}

func (noteTransformer) Transform(document *ast.Document, _ text.Reader, _ parser.Context) {
	var images []*ast.Image
	_ = ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) { // the walker never fails
		switch node := node.(type) {
		case *ast.Heading:
			if entering {
				node.Level = min(node.Level+3, 6)
			}
		case *ast.Image:
			if entering && (!bytes.HasPrefix(node.Destination, []byte("data:image/")) || html.IsDangerousURL(node.Destination)) {
				images = append(images, node)
			}
		}
		return ast.WalkContinue, nil
	})
	for _, image := range images {
		link := ast.NewLink()
		link.Destination, link.Title = image.Destination, image.Title
		for image.HasChildren() {
			link.AppendChild(link, image.FirstChild())
		}
		if !link.HasChildren() {
			link.AppendChild(link, ast.NewString([]byte("image")))
		}
		image.Parent().ReplaceChild(image.Parent(), image, link)
	}
}
