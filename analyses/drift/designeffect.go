package drift

import (
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// The design effects here are Rao and Scott's (1981) first-order factors: the variance of the bins' shares over
// that in a simple random sample, averaged over the bins. Each is at least 1.

// weightEffect is the design effect of unequal exposures. A bin's variance is taken at the two sets' pooled share,
// since a set with no exposure in a bin would show none.
func (v *variable) weightEffect(c *comparison, side int, codes []int32, binOf []int) float64 {
	if v.sizes[side] == nil || len(c.bins) < 2 {
		return 1
	}
	squares, all := make([]float64, len(c.bins)), 0.0
	for row, code := range codes {
		relative := v.size(side, row) / c.all.amount[side]
		squares[binOf[code]] += v.count(side, row) * relative * relative
		all += v.count(side, row) * relative * relative
	}
	sum := 0.0
	for k, b := range c.bins {
		share := (c.share(b, 0) + c.share(b, 1)) / 2
		sum += (squares[k]*(1-share)*(1-share) + (all-squares[k])*share*share) / share
	}
	return max(c.all.count[side]*sum/float64(len(c.bins)-1), 1)
}

// clusterEffect is the design effect of the clusters in the model's data: the largest of any grouping factor.
func (v *variable) clusterEffect(c *comparison, codes []int32, binOf []int) float64 {
	largest := 1.0
	for _, of := range v.clusters {
		if len(c.bins) > 1 {
			largest = max(largest, v.factorEffect(of, c, codes, binOf))
		}
	}
	return largest
}

func (v *variable) factorEffect(of []int32, c *comparison, codes []int32, binOf []int) float64 {
	members := make([][]int, slices.Max(of)+1)
	for row, cluster := range of {
		members[cluster] = append(members[cluster], row)
	}
	sum, shares := 0.0, make([]float64, len(c.bins))
	for _, rows := range members {
		clear(shares)
		size := 0.0
		for _, row := range rows {
			share := v.count(0, row) * v.size(0, row) / c.all.amount[0]
			shares[binOf[codes[row]]] += share
			size += share
		}
		for k, b := range c.bins {
			if expected := size * c.share(b, 0); expected > 0 {
				sum += (shares[k] - expected) * (shares[k] - expected) / c.share(b, 0)
			}
		}
	}
	return max(c.all.count[0]*sum/float64(len(c.bins)-1), 1)
}

// rowsPerCluster is the size of the average row's cluster, in the model's data.
func (v *variable) rowsPerCluster() float64 {
	largest := 1.0
	for _, of := range v.clusters {
		sizes := make([]float64, slices.Max(of)+1)
		for _, cluster := range of {
			sizes[cluster]++
		}
		largest = max(largest, kernel.Dot(sizes, sizes)/float64(len(of)))
	}
	return largest
}
