package fms

import (
	"context"
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
)

// Question is something that can be asked of every cell. It is also the name of
// its result.
type Question string

// The questions. A time is the Value of the result, whose trace leads to it.
const (
	// ShortestProduction is the least time in which the order can be finished. It
	// fails if no run finishes the order.
	ShortestProduction Question = "shortest production time"
	// LongestProduction is the most time that the order can take. It is unbounded
	// if the cell can deadlock.
	LongestProduction Question = "longest production time"
	// ShortestStay is the least time from a piece's start to its end.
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
func (m *Model) Ask(ctx context.Context, q Question, options ctl.Options) ctl.Result {
	ctx, stop := budget.Start(ctx, options.Timeout, options.MaxMemory)
	defer stop()
	texts := m.queries(q)
	best := ctl.Result{Outcome: ctl.Outcome{Verdict: ctl.Error, Message: "there is no such question"}}
	var stats ctl.Stats
	for i, text := range texts {
		formula, err := ctl.Parse(m.network, text)
		if err != nil {
			best.Verdict, best.Message = ctl.Error, err.Error()
			break
		}
		r := ctl.Check(ctx, m.network, []ctl.Formula{formula}, options)[0]
		stats.Explored, stats.Seconds = stats.Explored+r.Stats.Explored, stats.Seconds+r.Stats.Seconds
		stats.Stored, stats.Bytes = max(stats.Stored, r.Stats.Stored), max(stats.Bytes, r.Stats.Bytes)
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
