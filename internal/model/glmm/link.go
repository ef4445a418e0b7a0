package glmm

import "github.com/gofreport/gofreport/internal/model/family"

// Link is the link of the mean given the random effects.
func (f *Fit) Link() family.Link { return f.model.link }
