package localtime

import (
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// agents says who has a time of its own: each process, and each group of
// variables that the same several processes use. It bears only on how precise the
// search is, never on whether its proofs are right.
type agents struct {
	count int
	owner []int     // the agent by whose time each clock runs
	needs [][][]int // by process and edge: the agents of the variables that it uses
}

func agentsOf(n *ta.Network) agents {
	a := agents{count: len(n.Processes), owner: make([]int, len(n.Clocks))}
	users := make([][]int, len(n.Cells))
	for i, p := range slices.Backward(n.Processes) {
		p.Visit(ta.Deep(func(e *ta.Expr) {
			eachIndex(n, e, func(k int) {
				if e.OnClocks() {
					a.owner[k] = i
				} else if n.Cells[k].Storage == ta.Stored && !slices.Contains(users[k], i) {
					users[k] = append(users[k], i)
				}
			})
		}))
	}
	byUsers, agentOf := map[string]int{}, map[int]int{}
	for k, processes := range users {
		if len(processes) < 2 {
			continue
		}
		key := fmt.Sprint(processes)
		if _, known := byUsers[key]; !known {
			byUsers[key] = a.count
			a.count++
		}
		agentOf[k] = byUsers[key]
	}
	for _, p := range n.Processes {
		needs := make([][]int, len(p.Edges))
		for i, edge := range p.Edges {
			(&ta.Process{Edges: []ta.Edge{edge}}).Visit(ta.Deep(func(e *ta.Expr) {
				eachIndex(n, e, func(k int) {
					if agent, shared := agentOf[k]; shared && !e.OnClocks() && !slices.Contains(needs[i], agent) {
						needs[i] = append(needs[i], agent)
					}
				})
			}))
		}
		a.needs = append(a.needs, needs)
	}
	return a
}

// eachIndex calls visit on the cells, or the clocks, that e itself may name.
func eachIndex(n *ta.Network, e *ta.Expr, visit func(int)) {
	limit := len(n.Cells)
	if e.OnClocks() {
		limit = len(n.Clocks)
	}
	for _, p := range []*ta.Place{e.Place, e.Other} {
		if p != nil && !p.Indirect {
			first, last := p.Span()
			for k := max(first, 0); k <= last && k < limit; k++ {
				visit(k)
			}
		}
	}
}
