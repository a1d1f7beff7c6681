package tatest

import (
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/internal/ta"
)

// Describe prints a random network, for the message of a failed test.
func Describe(n *ta.Network) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: channels %+v, default priority %d, vectors %v\n", n.Name, n.Channels, n.DefaultPriority, n.Syncs)
	for _, p := range n.Processes {
		fmt.Fprintf(&b, "%s: initial %v, priority %d\n", p.Name, p.Initial, p.Priority)
		for i, l := range p.Locations {
			fmt.Fprintf(&b, "  %s {%s}%s%s\n", l.Name, text(n, l.Invariant), when(l.Urgent, " urgent"), when(l.Committed, " committed"))
			for j, e := range p.Edges {
				if e.From != i {
					continue
				}
				label := n.Events[e.Event]
				if e.Channel != nil {
					label = n.Channels[e.Channel.Base].Name + offset(n, e.Channel) + when(e.Send, "!") + when(!e.Send, "?")
				}
				fmt.Fprintf(&b, "    %d: -> l%d if %s; %s; %s\n", j, e.To, text(n, e.Guard), label, list(n, e.Update, ", "))
			}
		}
	}
	return b.String()
}

func describeQuery(n *ta.Network, q *ta.Query) string {
	kind := [...]string{"E<>", "A[]", "E[]", "A<>", "-->", fmt.Sprint("--> within ", q.Within), "sup", "inf", "bounds"}[q.Kind]
	s := fmt.Sprintf("%s {%s} %s", kind, text(n, q.P), text(n, q.Q))
	for _, item := range q.Items {
		s += " " + item.Text + text(n, item.Expr)
	}
	return s
}

var operators = map[ta.Op]string{
	ta.Add: " + ", ta.Sub: " - ", ta.Mul: " * ", ta.Mod: " % ", ta.And: " && ", ta.Or: " || ",
	ta.Eq: " == ", ta.Ne: " != ", ta.Lt: " < ", ta.Le: " <= ", ta.Gt: " > ", ta.Ge: " >= ",
}

func text(n *ta.Network, e *ta.Expr) string {
	if e == nil {
		return ""
	}
	args, other := list(n, e.Args, ", "), "0"
	if e.Other != nil {
		other = n.Clocks[e.Other.Base].Name
	}
	switch e.Op {
	case ta.Const:
		return fmt.Sprint(e.Value)
	case ta.Load, ta.Address:
		return n.Cells[e.Place.Base].Name + offset(n, e.Place)
	case ta.Assign:
		return n.Cells[e.Place.Base].Name + " = " + args
	case ta.PostAdd:
		return n.Cells[e.Place.Base].Name + "++"
	case ta.Call:
		return e.Func.Name + "(" + args + ")"
	case ta.SetClock:
		return n.Clocks[e.Place.Base].Name + " = " + when(e.Other != nil, other+" + ") + args
	case ta.ClockCmp:
		return n.Clocks[e.Place.Base].Name + when(e.Other != nil, " - "+other) + operators[e.Rel] + args
	case ta.At:
		return fmt.Sprintf("%s.l%d", n.Processes[e.Process].Name, e.Value)
	case ta.Deadlock:
		return "deadlock"
	case ta.Not:
		return "!(" + args + ")"
	default:
		return "(" + list(n, e.Args, operators[e.Op]) + ")"
	}
}

func offset(n *ta.Network, p *ta.Place) string {
	if len(p.Index) == 0 {
		return ""
	}
	return "@" + text(n, p.Index[0].Expr)
}

func list(n *ta.Network, exprs []*ta.Expr, separator string) string {
	var parts []string
	for _, e := range exprs {
		parts = append(parts, text(n, e))
	}
	return strings.Join(parts, separator)
}

func when(condition bool, s string) string {
	if condition {
		return s
	}
	return ""
}
