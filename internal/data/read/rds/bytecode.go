package rds

// skipBytecode steps over a compiled function, which a fitted model holds. It must be passed to find the model's class.
func (p *parser) skipBytecode() {
	if !p.descend() {
		return
	}
	p.object(keepNothing) // the instructions
	for constants := p.integer(); constants > 0 && p.err == nil; constants-- {
		if kind := p.integer(); kind == typeBytecode {
			p.skipBytecode()
		} else {
			p.skipConstant(kind)
		}
	}
	p.depth--
}

func (p *parser) skipConstant(kind int) {
	if !p.descend() {
		return
	}
	defer func() { p.depth-- }()
	for ; p.err == nil; kind = p.integer() {
		if kind == codeSharedDefinition {
			p.integer() // its index
			kind = p.integer()
		}
		switch kind {
		case codeSharedUse:
			p.integer()
			return
		case codeAttributedCall, codeAttributedPairlist:
			p.skipObjects(2) // the attributes and the tag
		case typeCall, typePairlist:
			p.skipObjects(1)
		default:
			p.skipObjects(1)
			return
		}
		p.skipConstant(p.integer())
	}
}
