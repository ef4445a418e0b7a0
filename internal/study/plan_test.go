package study

import (
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/runs/shard"
)

// Cells differ in cost, so each must be spread evenly, also where their number shares a factor with the shards'.
func TestShardsShareEachCellEvenly(t *testing.T) {
	const cells, replicates = 6, 25
	for count := 1; count <= 30; count++ {
		seen := map[Task]int{}
		for index := 1; index <= count; index++ {
			plan := Plan{Shard: shard.Shard{Index: index, Count: count}, Replicates: replicates, Cells: make([]Cell, cells)}
			ofCell := make([]int, cells)
			for _, task := range plan.tasks() {
				seen[task]++
				ofCell[task.Cell]++
			}
			if slices.Min(ofCell) < replicates/count || slices.Max(ofCell) > (replicates+count-1)/count {
				t.Errorf("shard %s has %v replicates of the cells", plan.Shard, ofCell)
			}
		}
		for task, times := range seen {
			if times != 1 || len(seen) != cells*replicates {
				t.Fatalf("%d shards run %d tasks, and %v %d times", count, len(seen), task, times)
			}
		}
	}
}
