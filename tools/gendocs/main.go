// Gendocs writes the pages of the manual that follow from the code into the folder that it is given.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/gofreport/gofreport/internal/manual/reference"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: gendocs DIR")
	}
	pages, err := reference.Pages()
	if err != nil {
		log.Fatal(err)
	}
	for name, text := range pages {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), []byte(text), 0o666); err != nil {
			log.Fatal(err)
		}
	}
}
