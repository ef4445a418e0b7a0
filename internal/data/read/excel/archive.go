package excel

import (
	"archive/zip"
	"encoding/xml"
	"fmt"
	"io"
	"net/url"
	"path"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/textenc"
)

const mostUnpacked = 2 << 30

// archive holds a workbook's parts by their names in lower case (ECMA-376, part 2).
type archive map[string]*zip.File

// openArchive checks the size and the checksum of every part. It can trust the stated sizes, since
// unpacking fails where a part exceeds its own.
func openArchive(file cells.File) (archive, error) {
	zipped, err := zip.NewReader(file, file.Size)
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	most := uint64(min(file.MostUnpacked(), mostUnpacked))
	parts, left := archive{}, most
	for _, part := range zipped.File {
		if part.UncompressedSize64 > left {
			return nil, fmt.Errorf("the workbook unpacks to more than %d MB, the limit for its size; save the sheet as CSV",
				most>>20)
		}
		left -= part.UncompressedSize64
		parts[strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(part.Name, `\`, "/"), "/"))] = part
	}
	for _, part := range zipped.File {
		content, err := part.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, content)
		}
		if err != nil {
			return nil, fmt.Errorf("the workbook is damaged in its part %s: %w", cells.Quote(part.Name), err)
		}
	}
	return parts, nil
}

// decoder streams a part's XML. The part needs no closing, since it only reads the archive.
func (a archive) decoder(name string) (*xml.Decoder, error) {
	if a[name] == nil {
		return nil, fmt.Errorf("its part %s is absent", cells.Quote(name))
	}
	content, err := a[name].Open()
	if err != nil {
		return nil, err
	}
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		encoding, _, err := textenc.Sniff(nil, label)
		if err != nil {
			return nil, err
		}
		return textenc.NewReader(input, encoding), nil
	}
	return decoder, nil
}

func decodePart[T any](a archive, name string, into *T) error {
	decoder, err := a.decoder(name)
	if err != nil {
		return err
	}
	return decoder.Decode(into)
}

// link is a relationship from one part to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"` // links cuts it to its last word, such as "worksheet"
	Target string `xml:",attr"` // links makes it the part's name
}

// links lists the relationships of a part, or for "" those of the whole archive.
func (a archive) links(from string) ([]link, error) {
	dir, base := path.Split(from)
	name := dir + "_rels/" + base + ".rels"
	if a[name] == nil {
		return nil, nil
	}
	var all struct{ Relationship []link }
	err := decodePart(a, name, &all)
	for i := range all.Relationship {
		l := &all.Relationship[i]
		target, absolute := strings.CutPrefix(strings.ToLower(strings.ReplaceAll(l.Target, `\`, "/")), "/")
		if !absolute {
			target = path.Join(dir, target)
		}
		if plain, err := url.PathUnescape(target); err == nil && a[target] == nil {
			target = plain
		}
		l.Type, l.Target = path.Base(l.Type), target
	}
	return all.Relationship, err
}
