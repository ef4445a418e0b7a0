package memory

import (
	"slices"
	"testing"
	"testing/fstest"
)

func TestCgroupLimits(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  []int64
	}{
		"version 2, set on a parent": {map[string]string{
			"proc/self/cgroup": "0::/slurm/job_7/step_0\n",
			"sys/fs/cgroup/slurm/job_7/step_0/memory.max": "max\n",
			"sys/fs/cgroup/slurm/job_7/memory.max":        "2048\n",
		}, []int64{2048}},
		"version 1, in a container": {map[string]string{
			"proc/self/cgroup":                           "3:cpu:/docker/a\n2:memory:/docker/a\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "4096\n",
		}, []int64{4096}},
		"none": {},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		var got []int64
		for _, bound := range cgroupLimits(root) {
			got = append(got, bound.Bytes)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
