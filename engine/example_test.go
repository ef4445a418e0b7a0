package engine_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/spec"
	"github.com/gofreport/gofreport/templates"
)

func Example() {
	s, err := spec.Load("../examples/specs/epilepsy.yaml", spec.Options{})
	if err != nil {
		log.Fatal(err)
	}
	r, err := engine.Run(context.Background(), s, engine.Options{Only: []string{"poisson/overdispersion"}})
	if err != nil {
		log.Fatal(err) // the spec or its data is wrong
	}
	var page bytes.Buffer
	if err := templates.HTML(&page, r, templates.Options{}); err != nil {
		log.Fatal(err)
	}
	for _, c := range r.Checks {
		fmt.Printf("%s: %s, dispersion %.2f\n", c.Name, c.Verdict, c.Values["pearson_dispersion"])
	}
	// Output: poisson/overdispersion: warn, dispersion 8.78
}
