package result

// TestsTable is the key of the table whose rows are named as the check's votes. It is "tests", unless a mixed
// model's conditional tests vote and those are only shown.
func (c *Check) TestsTable() string {
	if key := "tests_conditional"; c.Tables[key] != nil {
		return key
	}
	return "tests"
}
