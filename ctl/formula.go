package ctl

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
)

// Formula is a query. Its names are looked up in the network that it is checked
// on; one that is not there gives the verdict Error.
type Formula struct {
	text, name string
	bind       func(*binding) (*ta.Query, error)
}

// Parse reads a query in UPPAAL's language, such as "A[] not deadlock", and
// checks it against n. A statistical or game query is not an error here: its
// verdict is Unsupported.
func Parse(n *network.Network, text string) (Formula, error) {
	return ParseQuery(n, network.Query{Text: text})
}

// ParseQuery is Parse for a query from a model or a query file, whose errors and
// warnings then give its position there.
func ParseQuery(n *network.Network, q network.Query) (Formula, error) {
	net, err := modelOf(n)
	if err != nil {
		return Formula{}, err
	}
	parsed, err := lang.ParseQuery(net, ta.QueryText(q))
	if err != nil {
		return Formula{}, err
	}
	return Formula{text: parsed.Text, bind: func(b *binding) (*ta.Query, error) {
		if b.net == net {
			return parsed, nil
		}
		return lang.ParseQuery(b.net, ta.QueryText(q))
	}}, nil
}

func modelOf(n *network.Network) (*ta.Network, error) {
	if n == nil || ta.Of(n) == nil {
		return nil, errors.New("there is no network")
	}
	return ta.Of(n), nil
}

// String returns the text of f.
func (f Formula) String() string { return f.text }

// Named returns f with a name for its Result, which is otherwise its text.
func (f Formula) Named(name string) Formula {
	f.name = name
	return f
}

// Possibly is "E<> p": some reachable state satisfies p.
func Possibly(p Predicate) Formula { return formula("E<> "+p.text, ta.Query{Kind: ta.Possibly}, p) }

// Always is "A[] p": every reachable state satisfies p.
func Always(p Predicate) Formula { return formula("A[] "+p.text, ta.Query{Kind: ta.Always}, p) }

// PossiblyAlways is "E[] p": p holds all along some maximal path. Such a path
// makes infinitely many moves, waits for ever, or ends in a time lock.
func PossiblyAlways(p Predicate) Formula {
	return formula("E[] "+p.text, ta.Query{Kind: ta.PossiblyStays}, p)
}

// Eventually is "A<> p": every maximal path has a state that satisfies p.
func Eventually(p Predicate) Formula { return formula("A<> "+p.text, ta.Query{Kind: ta.Eventually}, p) }

// LeadsTo is "p --> q": from each reachable state with p, every maximal path has
// a state with q.
func LeadsTo(p, q Predicate) Formula {
	return formula(p.text+" --> "+q.text, ta.Query{Kind: ta.LeadsTo}, p, q)
}

// LeadsToWithin is "p --> q within deadline": from no reachable state with p can
// more time than that pass, unless q has held by the deadline.
func LeadsToWithin(p, q Predicate, deadline int) Formula {
	text := fmt.Sprintf("%s --> %s within %d", p.text, q.text, deadline)
	if deadline < 0 || deadline > ta.MaxClockConstant {
		return Formula{text: text, bind: func(*binding) (*ta.Query, error) {
			return nil, fmt.Errorf("a deadline must lie in 0..%d", ta.MaxClockConstant)
		}}
	}
	return formula(text, ta.Query{Kind: ta.LeadsToWithin, Within: int32(deadline)}, p, q)
}

// Sup is "sup{p}: items": the least upper bound of each item over the reachable
// states that satisfy p. An item is a clock or an integer expression.
func Sup(p Predicate, items ...string) Formula { return measure("sup", ta.Sup, p, items) }

// Inf is "inf{p}: items": like Sup, with the greatest lower bound.
func Inf(p Predicate, items ...string) Formula { return measure("inf", ta.Inf, p, items) }

// Bounds is "bounds{p}: items": like Sup, with all the intervals of values.
func Bounds(p Predicate, items ...string) Formula { return measure("bounds", ta.Bounds, p, items) }

func formula(text string, shape ta.Query, parts ...Predicate) Formula {
	return Formula{text: text, bind: func(b *binding) (*ta.Query, error) {
		exprs, err := b.predicates(parts)
		if err != nil {
			return nil, err
		}
		q := shape
		if q.Text, q.P = text, exprs[0]; len(exprs) > 1 {
			q.Q = exprs[1]
		}
		return &q, nil
	}}
}

func measure(word string, kind ta.QueryKind, p Predicate, items []string) Formula {
	items = slices.Clone(items)
	f := formula(fmt.Sprintf("%s{%s}: %s", word, p.text, strings.Join(items, ", ")), ta.Query{Kind: kind}, p)
	return Formula{text: f.text, bind: func(b *binding) (*ta.Query, error) {
		if len(items) == 0 {
			return nil, errors.New(word + " needs something to measure")
		}
		q, err := f.bind(b)
		for i := 0; err == nil && i < len(items); i++ {
			err = b.addItem(q, items[i])
		}
		return q, err
	}}
}
