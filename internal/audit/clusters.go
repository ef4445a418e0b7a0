package audit

import "github.com/gofreport/gofreport/result"

// plottedClusters lists, for each grouping factor whose clusters are plotted, the plotted rows of each cluster. The
// report can then mark a cluster's rows.
func (s *Instance) plottedClusters(checks []result.Check) (groupings []result.Grouping) {
	plotted, units := map[string]bool{}, map[string]bool{}
	eachSeries := func(visit func(series *result.Series)) {
		for _, c := range checks {
			for _, chart := range c.Charts {
				for k := range chart.Series {
					visit(&chart.Series[k])
				}
			}
		}
	}
	eachSeries(func(series *result.Series) { units[series.Unit] = true })
	if delete(units, ""); len(units) == 0 || s.fit == nil {
		return nil
	}
	eachSeries(func(series *result.Series) {
		for _, row := range series.Rows {
			plotted[row] = plotted[row] || series.Unit == ""
		}
	})
	rows := s.fit.Frame()
	factors := rows.Groupings()
	if rows.Cluster != nil {
		factors = append(factors, rows.Cluster)
	}
	for _, factor := range factors {
		if !units[factor.Name] {
			continue
		}
		members := map[string][]string{}
		for row, code := range factor.Codes {
			if id := rows.ID(row); plotted[id] && !rows.Repeats(row) {
				members[factor.Levels[code]] = append(members[factor.Levels[code]], id)
			}
		}
		groupings, units[factor.Name] = append(groupings, result.Grouping{Name: factor.Name, Rows: members}), false
	}
	return groupings
}
