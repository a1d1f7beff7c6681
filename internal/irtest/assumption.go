package irtest

// Assumptions returns the case's assumption as text, if it has one.
func (c *Case) Assumptions() []string {
	if c.Assume == nil {
		return nil
	}
	return []string{exprText(c.Assume)}
}
