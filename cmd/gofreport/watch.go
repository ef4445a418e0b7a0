package main

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"time"

	"github.com/gofreport/gofreport/engine"
)

// Files are polled, which also works on network drives and with editors that save by renaming.
const pollInterval = 250 * time.Millisecond

// watch runs the specs, and again after each change, until ctx ends. No mistake in them stops it.
func (r *runner) watch(ctx context.Context, args []string, params map[string]string) error {
	for {
		before := r.stampFiles(args, nil)
		set, err := loadSpecs(args, params)
		var inputs []string
		if err == nil {
			inputs = set.inputs()
			// Taken before the files are read, so that a change during the run starts another.
			before = mergeStamps(r.stampFiles(args, inputs), before)
			err = r.run(ctx, set)
		}
		if _, reported := errors.AsType[status](err); err != nil && !reported {
			r.printError(err)
		}
		r.printf("\n%s\n", r.paint(faint, time.Now().Format(time.TimeOnly)+"  Watching for changes. Ctrl-C stops."))
		if err := awaitChange(ctx, before, func() stamps { return r.stampFiles(args, inputs) }); err != nil {
			return err
		}
		r.printf("\n")
	}
}

func (s *specSet) inputs() (paths []string) {
	for _, file := range s.specs {
		if file.spec != nil {
			paths = append(paths, engine.Inputs(file.spec)...)
		}
	}
	return paths
}

// stamps tells the states of files apart. One that is absent has no entry.
type stamps map[string]stamp

type stamp struct{ size, modified int64 }

func mergeStamps(later, earlier stamps) stamps {
	maps.Copy(later, earlier)
	return later
}

// stampFiles covers the specs, new ones in their folders too, the inputs and the report's looks.
func (r *runner) stampFiles(args, inputs []string) stamps {
	paths, _, _ := findSpecs(args) // an empty folder has nothing to stamp
	paths = append(append(paths, inputs...), r.look.Logo, r.look.Style)
	entries, _ := os.ReadDir(r.look.Dir)
	for _, entry := range entries {
		paths = append(paths, filepath.Join(r.look.Dir, entry.Name()))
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
