package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/manual/starter"
	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/runs/slurm"
	"github.com/gofreport/gofreport/spec"
)

// initFlags are the flags of the init command.
type initFlags struct {
	formula, family, out string
	read                 []string
	force                bool
}

func newInitCommand(c *console) *cobra.Command {
	var f initFlags
	cmd := &cobra.Command{
		Use:   "init DATA --formula FORMULA",
		Short: "Write a first spec for a data file",
		Long: `Init reads a data file and writes a commented spec that runs as it stands. The formula gives the type
of model, and the response's values suggest the family.`,
		Example: `  gofreport init claims.csv --formula 'claims ~ age + region + offset(log(years))'
  gofreport init herds.csv --formula 'cbind(ill, well) ~ period + (1 | herd)'
  gofreport init trial.xlsx --read sheet=Visits --formula 'Surv(days, died) ~ arm + age'
  gofreport init survey.csv --formula 'ability =~ y1 + y2 + y3; ability ~ age'`,
		Args: takes(1, 1, "one data file; put the formula in quotes"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.write(cmd.Context(), c, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.formula, "formula", "f", "", "the model's `FORMULA`, as in R, lme4, survival or lavaan")
	flags.StringVar(&f.family, "family", "",
		"use this `FAMILY`, or distribution of survival times (default: one that suits the response)")
	flags.StringArrayVar(&f.read, "read", nil, "set a key of the data set, as `KEY=VALUE`; may be repeated")
	flags.StringVarP(&f.out, "out", "o", "",
		"write to `FILE`, or to - for standard output (default: the data's name with .yaml)")
	flags.BoolVar(&f.force, "force", false, "replace the file if it exists")
	return cmd
}

func (f *initFlags) write(ctx context.Context, c *console, data string) error {
	read, err := assignments("--read", f.read)
	if err != nil {
		return err
	}
	request := starter.Request{Data: data, Spec: f.out, Formula: f.formula, Family: f.family, Read: read}
	if f.out == "" || f.out == "-" {
		request.Spec = starter.Name(data) + ".yaml"
	}
	if runs.SameFile(request.Spec, data) {
		return fmt.Errorf("%s is the data file; give -o another name", request.Spec)
	}
	draft, err := starter.New(ctx, request)
	if err != nil {
		return err
	}
	parsed, err := spec.Parse(request.Spec, []byte(draft.Text), spec.Options{})
	if parsed != nil {
		err = engine.Validate(ctx, parsed)
	}
	if err != nil {
		c.printError(err)
		return fmt.Errorf("%s is not written, as it would not run", request.Spec)
	}
	fill := atomicfile.Bytes([]byte(draft.Text))
	switch {
	case f.out == "-":
		return fill(c.out)
	case f.force:
		err = atomicfile.Write(request.Spec, fill)
	default:
		err = atomicfile.Create(request.Spec, fill)
	}
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists; give -o another name, or --force to replace it", request.Spec)
	} else if err != nil {
		return err
	}
	c.printf("%s\n\nNext:  gofreport run %s -o out --open\n", c.wrap("Wrote "+request.Spec+". "+draft.Choice, 0),
		printable(slurm.Quote(request.Spec)))
	return nil
}
