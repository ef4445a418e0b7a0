package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/study"
	"github.com/gofreport/gofreport/result"
)

func newStudyCommand(c *console) *cobra.Command {
	r := newRunner(c)
	var replicates int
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
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkReplicates(cmd, replicates); err != nil {
				return err
			}
			return r.study(cmd.Context(), args[0], replicates)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&r.outDir, "out", "o", "out", "write into `DIR`")
	registerReplicates(cmd, &replicates)
	flags.Var(&r.shard, "shard", "run only part `I/N` of the replicates, for \"gofreport merge\"")
	r.specFlags.register(cmd, c)
	r.reportFlags.register(cmd)
	return cmd
}

func registerReplicates(cmd *cobra.Command, replicates *int) {
	cmd.Flags().IntVar(replicates, "replicates", 0, "draw `N` data sets for each size and effect (default: the spec's)")
}

func checkReplicates(cmd *cobra.Command, replicates int) error {
	if cmd.Flags().Changed("replicates") && (replicates < 1 || replicates > study.MostReplicates) {
		return fmt.Errorf("--replicates takes a number from 1 to %s, not %d", content.Whole(study.MostReplicates), replicates)
	}
	return nil
}

func (r *runner) study(ctx context.Context, path string, replicates int) error {
	params, err := r.prepare()
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder, and study takes one spec", path)
	}
	file := loadSpec(path, params)
	if err := r.checkStudy(file); err != nil {
		return err
	}
	meter, total := r.newMeter(), 0
	options := engine.StudyOptions{
		Replicates: replicates, Dir: r.outDir, Shard: r.shard.Index, Shards: r.shard.Count,
		Progress: meter.listener(""), Version: currentVersion(),
		Begin: func(kept, all int, setAside string) {
			total = all
			r.printBeginning(kept, all, setAside)
		},
	}
	if meter == nil {
		options.Progress = r.logProgress("replicates")
	}
	summary, err := engine.Study(ctx, file.spec, options)
	if meter.stop(); err != nil {
		return err
	}
	if r.shard.given() {
		r.printShardDone(content.Plural(total, "replicate"))
		return nil
	}
	return r.finishStudy(summary)
}

// checkStudy refuses a spec that could not be read, or whose input the study would overwrite.
func (r *runner) checkStudy(file specFile) error {
	if file.err != nil {
		return file.err
	}
	return keepsInputs(file, filepath.Join(r.outDir, resultsFile))
}

func (c *console) printBeginning(kept, total int, setAside string) {
	if setAside != "" {
		c.warnf("%s", setAside)
	}
	if kept > 0 {
		c.notef("Resuming: %s of %s already done.", content.Whole(kept), content.Plural(total, "replicate"))
	}
}

func (r *runner) finishStudy(summary *result.Result) error {
	var batch atomicfile.Batch
	defer batch.Abort()
	report := filepath.Join(r.outDir, reportFile)
	if err := r.stagePages(&batch, report, summary); err != nil {
		return err
	}
	if err := batch.Stage(filepath.Join(r.outDir, resultsFile), summary.Write); err != nil {
		return err
	}
	if err := batch.Commit(); err != nil {
		return err
	}
	r.printWarnings(&outcome{result: summary})
	r.printRates(summary, report)
	r.show(r.console, report)
	return nil
}
