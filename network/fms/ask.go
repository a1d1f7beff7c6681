package fms

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/network"
)

// Question is something that can be asked of every cell. It is also the name of
// its result.
type Question string

// The questions. A time is the Value of the result, whose trace leads to it.
const (
	// ShortestProduction is the least time in which the order can be finished by any
	// schedule. If that leaves a station idle on purpose, as the supervisor never does,
	// the result has a warning, and its trace is not one of [Model.Network].
	ShortestProduction Question = "shortest production time"
	// LongestProduction is the most time that the order can take. It is unbounded
	// if the cell can deadlock.
	LongestProduction Question = "longest production time"
	// ShortestStay is the least time from a piece's start to its end. It fails if
	// the cell deadlocks before any piece is finished.
	ShortestStay Question = "shortest stay"
	// LongestStay is the most time that a piece can be in the cell.
	LongestStay Question = "longest stay"
	// DeadlockFreedom holds if the cell cannot stop before the order is finished.
	DeadlockFreedom Question = "freedom from deadlock"
)

// Questions returns all the questions.
func Questions() []Question {
	return []Question{ShortestProduction, LongestProduction, ShortestStay, LongestStay, DeadlockFreedom}
}

// String returns the name of the question.
func (q Question) String() string { return string(q) }

// queries returns the queries that answer q: one, or one for each procedure.
func (m *Model) queries(q Question) (texts []string) {
	switch q {
	case ShortestProduction:
		return []string{fmt.Sprintf("inf{produced == %d}: total", m.ordered)}
	case LongestProduction:
		return []string{fmt.Sprintf("sup{produced < %d}: total", m.ordered)}
	case DeadlockFreedom:
		return []string{fmt.Sprintf("A[] deadlock imply produced == %d", m.ordered)}
	}
	for slot := range m.slots {
		switch q {
		case ShortestStay:
			texts = append(texts, fmt.Sprintf("inf{Piece(%d).done}: Piece(%[1]d).stay", slot))
		case LongestStay:
			texts = append(texts, fmt.Sprintf("sup{not Piece(%d).idle}: Piece(%[1]d).stay", slot))
		}
	}
	return texts
}

// Ask answers a question about the cell.
func (m *Model) Ask(ctx context.Context, q Question, options ctl.Options) (r ctl.Result) {
	began := time.Now()
	defer func() { r.Stats.Seconds = time.Since(began).Seconds() }()
	ctx, stop := budget.Start(ctx, options.Timeout, options.MaxMemory)
	defer stop()
	if q == ShortestProduction {
		return m.optimise(ctx, options)
	}
	r = m.supervised(ctx, q, options)
	if q == ShortestStay && r.Verdict == ctl.Fails {
		r.Message = "the cell deadlocks before any piece is finished"
	}
	return r
}

func check(ctx context.Context, n *network.Network, query string, options ctl.Options) ctl.Result {
	formula, err := ctl.Parse(n, query)
	if err != nil {
		return ctl.Result{Outcome: ctl.Outcome{Verdict: ctl.Error, Message: err.Error()}}
	}
	return ctl.Check(ctx, n, []ctl.Formula{formula}, options)[0]
}

// both returns the figures of two searches, one after the other.
func both(a, b ctl.Stats) ctl.Stats {
	return ctl.Stats{Explored: a.Explored + b.Explored, Stored: max(a.Stored, b.Stored), Bytes: max(a.Bytes, b.Bytes)}
}

// supervised answers a question about the runs of the model's network.
func (m *Model) supervised(ctx context.Context, q Question, options ctl.Options) ctl.Result {
	texts := m.queries(q)
	best := ctl.Result{Outcome: ctl.Outcome{Verdict: ctl.Error, Message: "there is no such question"}}
	var stats ctl.Stats
	for i, text := range texts {
		r := check(ctx, m.network, text, options)
		stats = both(stats, r.Stats)
		decided := r.Verdict == ctl.Holds || r.Verdict == ctl.Fails
		if i == 0 || !decided || better(r.Bound, best.Bound, q == LongestStay) {
			best = r
		}
		if !decided {
			break
		}
	}
	best.Name, best.Query, best.Stats = string(q), strings.Join(texts, "; "), stats
	return best
}

// better reports whether a goes beyond b. A procedure that is never used has no bound.
func better(a, b *ctl.Bound, greater bool) bool {
	if a == nil || b == nil {
		return a != nil
	}
	return a.Value != b.Value && (a.Value > b.Value) == greater
}
