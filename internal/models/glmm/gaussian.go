package glmm

import "math"

// closedForm gives the log-likelihood of a Gaussian cluster, whose covariance is V = W⁻¹ + ZDZ′ with
// W the sizes over σ². The last parameter is log σ. Woodbury's identity keeps every matrix q × q:
// with A = Z′WZ, G = ΛH⁻¹Λ′ and T = I − GA, V⁻¹Z = WZT.
func (w *integrator) closedForm(c *cluster, logSigma float64, out *contribution) float64 {
	var A square
	var t vec // Z′V⁻¹r
	rows, squares := 0.0, 0.0
	for j, size := range c.size {
		slope := w.derivatives[j].slope
		if out.slope[j] = slope; size > 0 {
			rows++
			squares += slope * slope / size
			t.add(slope, &c.z[j])
			A.addOuter(size, &c.z[j], &c.z[j])
		}
	}
	loglik := w.logLaplaceFactor(c.q) - rows*logSigma - (squares+w.mode.dot(&w.mode))/2

	G := c.lambda.congruence(w.covariance())
	T := identity.plus(-1, G.times(A))
	expected := A.times(*c.lambda).times(w.covariance()) // Z′V⁻¹ZΛ, without T's cancellation
	for v, e := range out.entries {
		out.scores[v] = t[e.row]*w.mode[e.column] - expected[e.row][e.column]
	}
	last := len(out.entries)
	out.scores[last] = squares - (rows - mostEffects + T.trace())
	if out.information == nil || math.IsNaN(loglik) {
		return loglik
	}

	p, B := out.X.Cols, A.times(T)
	var BD [mostEntries]square
	var Dt, TDt [mostEntries]vec
	TAT := T.transposed().times(B)
	for v, e := range out.entries {
		D := e.derivative(c.lambda)
		BD[v], Dt[v] = B.times(D), D.apply(&t)
		TDt[v] = T.apply(&Dt[v])
		BDt, DB := B.apply(&Dt[v]), BD[v].transposed()
		for u, f := range out.entries[:v+1] {
			value := BDt.dot(&Dt[u]) - DB.inner(&BD[u])/2
			if e.column == f.column {
				value += B[e.row][f.row] - t[e.row]*t[f.row]
			}
			out.information.add(p+v, p+u, value)
		}
		out.information.add(p+v, p+last, 2*TDt[v].dot(&t)-TAT.inner(&D))
	}
	Gt, TT := G.apply(&t), T.times(T)
	out.information.add(p+last, p+last, 4*(squares-Gt.dot(&t))-2*(rows-mostEffects+TT.trace())-2*out.scores[last])

	copy(out.weight, c.size)
	width := c.q + 1 // X′WZ, then X′V⁻¹r
	w.slopes = resize(w.slopes, len(c.size)*width)
	for j, size := range c.size {
		for d := range c.q {
			w.slopes[j*width+d] = size * c.z[j][d]
		}
		w.slopes[j*width+c.q] = out.slope[j]
	}
	w.reset(p, width)
	w.add(out.X, out.first, w.slopes)
	for index, column := range w.columns {
		var own, other vec
		copy(own[:], w.row(index)[:c.q])
		shrunk := G.apply(&own)
		for earlier, otherColumn := range w.columns[:index+1] {
			copy(other[:], w.row(earlier)[:c.q])
			out.information.add(column, otherColumn, -shrunk.dot(&other))
		}
		for v := range out.entries {
			out.information.add(column, p+v, own.dot(&TDt[v]))
		}
		out.information.add(column, p+last, 2*(w.row(index)[c.q]-own.dot(&Gt)))
	}
	return loglik
}
