package lang

import (
	"errors"
	"strings"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

var queryKinds = map[string]ta.QueryKind{
	"E<>": ta.Possibly, "A[]": ta.Always, "E[]": ta.PossiblyStays, "A<>": ta.Eventually,
	"-->": ta.LeadsTo, "sup": ta.Sup, "inf": ta.Inf, "bounds": ta.Bounds,
}

// ParseQuery returns the query that a text states on a network. A query that is
// well formed but cannot be decided exactly is ta.Undecidable, not an error.
func ParseQuery(n *ta.Network, text ta.QueryText) (*ta.Query, error) {
	s, err := syntax.ParseQuery(syntax.Text{Source: text.Text, Pos: text.Pos})
	if err != nil {
		return nil, err
	}
	q := &ta.Query{Kind: ta.Undecidable, Text: strings.TrimSpace(text.Text), Warnings: s.Warnings}
	if s.Undecidable != "" {
		q.Why = s.Undecidable + " are not supported"
		return q, nil
	}
	if n.Unsupported != nil && len(n.Processes) == 0 {
		q.Why = n.Unsupported.Error()
		return q, nil
	}
	c := newQueryCompiler(n)
	decidable := *q
	if err := c.query(&decidable, s); err != nil && !errors.Is(err, c.unsupported) {
		return nil, err
	}
	if c.unsupported != nil {
		q.Why = c.unsupported.Cause
		return q, nil
	}
	return &decidable, nil
}

func (c *compiler) query(q *ta.Query, s *syntax.Query) (err error) {
	defer source.Catch(&err)
	q.Kind, q.P = queryKinds[s.Form], ta.Int(1)
	if s.P != nil {
		q.P = c.predicate(c.pure(s.P, "a query"))
	}
	if s.Q != nil {
		q.Q = c.predicate(c.pure(s.Q, "a query"))
	}
	if s.Within != nil {
		q.Kind, q.Within = ta.LeadsToWithin, c.constant(s.Within)
		fit(q.Within, 0, ta.MaxClockConstant, false, "a deadline", s.Within.Pos)
	}
	for _, item := range s.Items {
		q.Items = append(q.Items, c.item(item))
	}
	q.Cells = c.added
	return nil
}

func (c *compiler) item(s syntax.Item) ta.Item {
	v := c.pure(s.Expr, "a query")
	switch {
	case !v.is(ta.ClockType):
		return ta.Item{Text: s.Text, Expr: c.integer(v)}
	case v.at == nil:
		c.refusef(v.pos, "measuring a sum or difference with clocks is not supported")
		return ta.Item{}
	}
	c.readClock(v.at.parts[clocks], v.pos)
	return ta.Item{Text: s.Text, Clock: v.at.parts[clocks]}
}

// ParseExpr returns the state predicate, or the integer, that a text states on a network.
func ParseExpr(n *ta.Network, text string) (x *ta.Expr, err error) {
	e, _, err := syntax.ParseExpr(syntax.Text{Source: text})
	if err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	c := newQueryCompiler(n)
	x = c.predicate(c.pure(e, "a query"))
	if len(c.added) > 0 {
		c.refusef(e.Pos, "this call needs storage of its own, so it is supported only in the text of a whole query")
	}
	if c.unsupported != nil {
		return nil, c.unsupported
	}
	return x, nil
}
