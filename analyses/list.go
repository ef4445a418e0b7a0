package analyses

import (
	"github.com/gofreport/gofreport/analyses/influence"
	"github.com/gofreport/gofreport/internal/check"
)

var list = []*check.Check{
	influence.Check,
}
