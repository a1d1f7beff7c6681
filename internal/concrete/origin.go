package concrete

// Origin returns the clock whose value a clock has taken on in a step, counted
// from 0. That is the clock itself if it was not set, and 0 if it was set to a
// constant.
func (p *Play) Origin(step, clock int) int {
	if p.origins[step] == nil {
		return clock
	}
	return p.origins[step][clock]
}
