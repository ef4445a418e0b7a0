package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/study"
	"github.com/gofreport/gofreport/result"
)

func newStudyCommand(c *console) *cobra.Command {
	r := newRunner(c)
	cmd := &cobra.Command{
		Use:   "study SPEC",
		Short: "Measure by simulation how often an audit rejects",
		Long: `Study draws data from each scenario under the spec's "study", refits the model, runs its checks, and
reports how often each test and the whole audit reject. Finished replicates are kept in DIR/replicates,
so the same command resumes a study that was interrupted. "gofreport explain study" lists the keys.

It exits 0 whatever the rates, and 2 where the call, the spec or the data is wrong.`,
		Example: `  gofreport study claims.yaml -o power --replicates 200
  gofreport study claims.yaml -o power --shard 3/8`,
		Args: takes(1, 1, "one spec"),
		RunE: func(cmd *cobra.Command, args []string) error { return r.study(cmd, args[0]) },
	}
	r.registerOut(cmd)
	r.registerReplicates(cmd)
	cmd.Flags().Var(&r.shard, "shard", "run only part `I/N` of the replicates, for \"gofreport merge\"")
	r.registerSpecFlags(cmd)
	r.registerReportFlags(cmd)
	return cmd
}

func (r *runner) registerReplicates(cmd *cobra.Command) {
	cmd.Flags().IntVar(&r.replicates, "replicates", 0, "draw `N` data sets for each size and effect (default: the spec's)")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		return checkCount(cmd, "replicates", r.replicates, study.MostReplicates)
	}
}

func (r *runner) study(cmd *cobra.Command, path string) error {
	params, err := r.prepare()
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder, and study takes one spec", path)
	}
	meter, total := r.newMeter(), 0
	options := engine.StudyOptions{
		Replicates: r.replicates, Shard: r.shard.Index, Shards: r.shard.Count, Progress: meter.listener(),
		Begin: func(kept, all int, setAside string) {
			if total = all; setAside != "" {
				r.warnf("%s", setAside)
			}
			if kept > 0 {
				r.notef("Resuming: %s of %s already done.", content.Whole(kept), content.Plural(total, "replicate"))
			}
		},
	}
	summary, err := r.Study(cmd.Context(), runs.LoadSpec(path, params), options)
	if meter.stop(); err != nil {
		return err
	}
	if r.shard.given() {
		r.printShardDone(content.Plural(total, "replicate"))
	} else {
		r.finishStudy(summary)
	}
	return nil
}

func (r *runner) finishStudy(summary *result.Result) {
	report := filepath.Join(r.OutDir, runs.ReportFile)
	r.printWarnings(&runs.Outcome{Result: summary})
	r.printRates(summary, report)
	r.show(report)
}
