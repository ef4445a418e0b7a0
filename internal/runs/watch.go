package runs

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"time"
)

// Files are polled, which also works on network drives and with editors that save by renaming.
const pollInterval = 250 * time.Millisecond

// Watch loads the specs and calls run, and does so again after each change to their files, until ctx ends.
// Run gets the specs, or the error that loading them gave.
func (r *Runner) Watch(ctx context.Context, args []string, params map[string]string, run func(*Set, error)) error {
	for {
		// Each file is stamped before it is read, so that a change during the run starts another.
		beforeLoading := r.stampFiles(args, nil)
		set, err := Load(args, params)
		var inputs []string
		if err == nil {
			for _, file := range set.Specs {
				inputs = append(inputs, file.Inputs()...)
			}
		}
		before := r.stampFiles(args, inputs)
		maps.Copy(before, beforeLoading)
		run(set, err)
		if err := awaitChange(ctx, before, func() stamps { return r.stampFiles(args, inputs) }); err != nil {
			return err
		}
	}
}

// stamps holds the size and modification time of each file that exists.
type stamps map[string]stamp

type stamp struct{ size, modified int64 }

// stampFiles covers the specs, new specs in their folders, the inputs, and the report's logo, style and templates.
func (r *Runner) stampFiles(args, inputs []string) stamps {
	paths, _, _ := findSpecs(args) // an empty folder has nothing to stamp
	paths = append(append(paths, inputs...), r.Look.Logo, r.Look.Style)
	entries, _ := os.ReadDir(r.Look.Dir)
	for _, entry := range entries {
		paths = append(paths, filepath.Join(r.Look.Dir, entry.Name()))
	}
	found := stamps{}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			found[path] = stamp{info.Size(), info.ModTime().UnixNano()}
		}
	}
	return found
}

// awaitChange returns once the files differ from before and have stopped changing, so that a
// large file is not read while it is being copied.
func awaitChange(ctx context.Context, before stamps, look func() stamps) error {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for previous := before; ; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		}
		now := look()
		if !maps.Equal(now, before) && maps.Equal(now, previous) {
			return nil
		}
		previous = now
	}
}
